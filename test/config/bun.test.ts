import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { root } from "../../tools/project.ts";
import { runProcess, script, tempFolder } from "../support/processes.ts";

test("env files mean the same on the runtime that loads them by itself", async () => {
  using folder = tempFolder();
  const files = {
    ".env": Buffer.from("A=k7$tone9\nB=caf\xe9\nC=a#b\nD=laptop\nE=file\nF=file\n", "latin1"),
    ".env.local": "G=unasked",
    ".env.staging": "D=staging\nE=staging",
    "main.ts": `import { loadConfig, setting } from "${root}/src/config/mod.ts";
      import { withEnvFiles } from "${root}/src/config/files/mod.ts";
      process.env.F = "set in code";
      const spec = Object.fromEntries([..."abcdefg"].map((key) => [key, setting.text({ default: "-" })]));
      console.log(Object.values(loadConfig(spec, { env: withEnvFiles(".env.staging", ".env") })).join());`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder.path, name), text);
  const { stdout, stderr } = await runProcess(script(join(folder.path, "main.ts")), {
    cwd: folder.path,
    env: { E: "file" },
  });
  assertEquals(stdout, "k7$tone9,café,a#b,staging,file,set in code,-\n", stderr);
});
