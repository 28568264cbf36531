// Installs the package outside the checkout, as a user would. It needs the npm registry, so it is
// not part of `npm test`: run `deno task installed`.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { installed, root, subpaths } from "../../tools/project.ts";
import {
  freePort,
  runProcess,
  script,
  startProcess,
  tempFolder,
  waitForPort,
} from "../support/processes.ts";
import { startWorker } from "../support/workerd.ts";

const { version, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const [, snippet] = /```ts\n(.*?)```/s.exec(readFileSync(join(root, "README.md"), "utf8"));

async function succeed(command, cwd) {
  const { code, stdout, stderr } = await runProcess(command, { cwd, timeout: 600_000 });
  assertEquals(code, 0, `${command.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

async function tarball(folder) {
  await succeed(["npm", "pack", "--pack-destination", folder], root);
  return join(folder, readdirSync(folder).find((name) => name.endsWith(".tgz")));
}

async function assertServesAndBans(url) {
  const statuses = [];
  for (const quantity of [1, 0, 0, 0, 0, 0, 1]) {
    const response = await fetch(`${url}/orders`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ item: "tea", quantity }),
    });
    await response.arrayBuffer();
    statuses.push(response.status);
  }
  assertEquals(statuses, [201, 400, 400, 400, 400, 400, 403]);
}

async function runSnippet(cwd) {
  for (const runtime of ["deno", "bun"]) {
    const port = await freePort();
    // Bun has no flag for the address to bind.
    const onLoopback =
      `import app from "./main.ts"; Bun.serve({ hostname: "127.0.0.1", port: ${port}, fetch: app.fetch });`;
    const args = runtime === "deno"
      ? ["serve", "--host=127.0.0.1", `--port=${port}`, "main.ts"]
      : ["--eval", onLoopback];
    await using _server = startProcess([installed(runtime), ...args], { cwd });
    await waitForPort(port);
    await assertServesAndBans(`http://127.0.0.1:${port}`);
  }
  await using worker = await startWorker(join(cwd, "main.ts"));
  await assertServesAndBans(worker.url);
}

async function importEverything(cwd, left) {
  const names = Object.keys(subpaths()).filter((name) => !left.includes(name));
  const lines = names.flatMap((
    name,
    at,
  ) => [
    `import * as m${at} from "@keelson/kit${name.slice(1)}";`,
    `console.log(Object.keys(m${at}).length > 0);`,
  ]);
  // If the types were lost and became `any`, this line would be the error.
  const mistake = [
    "// @ts-expect-error: maxRetry is a number",
    'export const bad = () => new m0.Guard({ maxRetry: "5" });',
  ];
  writeFileSync(join(cwd, "all.ts"), [...lines, ...mistake].join("\n"));
  for (const command of [[installed("deno"), "run", "-A"], [installed("bun")]]) {
    assertEquals(await succeed([...command, "all.ts"], cwd), "true\n".repeat(names.length));
  }
  await succeed([installed("deno"), "check", "main.ts", "all.ts"], cwd);
  const flags = "--noEmit --strict --skipLibCheck --target esnext --module nodenext".split(" ");
  await succeed([installed("tsc"), ...flags, "main.ts", "all.ts"], cwd);
}

async function runCommand(cwd) {
  const keelson = join(cwd, "node_modules/.bin/keelson");
  assertEquals(await succeed([keelson, "--version"], cwd), `${version}\n`);
  writeFileSync(join(cwd, "list.txt"), "192.0.2.0/24\n");
  const { stdout } = await runProcess([keelson, "ip", "check", "list.txt", "192.0.2.7"], { cwd });
  assertStringIncludes(stdout, "192.0.2.0/24");
}

const SOURCES = [
  { name: "the tarball", locate: tarball, hono: devDependencies.hono, left: [] },
  // hono 5 has no Lambda adapter.
  { name: "the tarball, beside hono 5", locate: tarball, hono: "5", left: ["./serve/lambda"] },
  {
    name: "a git URL",
    locate: () => `git+${pathToFileURL(root)}`,
    hono: devDependencies.hono,
    left: [],
  },
];

for (const { name, locate, hono, left } of SOURCES) {
  test(`a new project works from ${name}`, async () => {
    using project = tempFolder();
    const cwd = project.path;
    writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, type: "module" }));
    writeFileSync(join(cwd, "main.ts"), snippet);
    const packages = [await locate(cwd), `hono@${hono}`, `zod@${devDependencies.zod}`];
    await succeed(["npm", "install", "--prefer-offline", "--no-audit", ...packages], cwd);
    await runSnippet(cwd);
    await importEverything(cwd, left);
    await runCommand(cwd);
  });
}

test("a new application installs, and passes its own checks with a module added", async () => {
  using folder = tempFolder();
  const cwd = join(folder.path, "shop");
  await succeed(script("src/cli/mod.ts", ["new", cwd, "--from", await tarball(folder.path)]));
  await succeed(["npm", "install", "--prefer-offline", "--no-audit"], cwd);
  await succeed(["npx", "keelson", "generate", "module", "orders"], cwd);
  await succeed(["npm", "run", "check"], cwd);
  await succeed(["npm", "test"], cwd);
});
