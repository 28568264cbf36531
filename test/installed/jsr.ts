// Publishes to a stand-in for JSR, and uses the upload. A dry run shows none of what this does.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { installed, root, subpaths } from "../../tools/project.ts";
import {
  assertRunsTheService,
  denoServe,
  importsOfEverything,
  manifest,
  serviceFiles,
  succeed,
  writeFiles,
} from "../support/installs.ts";
import { startJsr } from "../support/jsr.ts";
import { needsRealData } from "../support/needs.ts";
import { tempFolder } from "../support/processes.ts";

const { version, devDependencies } = manifest;

const DEFAULT_STACK = `
import { Hono } from "hono";
import { Guard } from "@keelson/kit";
import { jsonLogger } from "@keelson/kit/core";
import { installDefaults } from "@keelson/kit/middleware";

const app = new Hono();
installDefaults(app, { guard: new Guard(), logger: jsonLogger() });
app.get("/orders/:id", (c) => c.text("tea"));
await app.request("/orders/7", {}, { remoteAddr: { hostname: "203.0.113.7" } });`;

/** The checkout's own test of types, on the application's hono and the published package. */
const OTHER_HONO = readFileSync(join(root, "test/project/other-hono.types.ts"), "utf8")
  .replaceAll('"hono5', '"hono')
  .replace(/"\.\.\/\.\.\/src\/(.*)\/mod\.ts"/g, '"@keelson/kit/$1"')
  .replace("../support/types.ts", "./exactly.ts");

const HONOS = {
  "hono 4, which it shares": devDependencies.hono,
  // It is below the range of the upload, which therefore brings its own, as beside jsr:@hono/hono.
  "a second copy of hono 4": "4.12.34",
  "hono 5": devDependencies.hono5.split("~").pop(),
};

test("the JSR package", needsRealData("ip"), async (t) => {
  await using jsr = await startJsr();
  const deno = (args, cwd) => succeed([installed("deno"), ...args], cwd, jsr.env);
  await deno(["publish", "--token=unused", "--allow-dirty", "--no-provenance"], root);

  await t.test("names a range for every dependency, and nothing that only a checkout knows", () => {
    const code = [...jsr.served].filter(([path]) => /\.ts$/.test(path)).join("\n");
    const imported = [...code.matchAll(/^(?:import|export|\}).* from "([^".][^"]*)";$/gm)];
    const specifiers = new Set(imported.map(([, specifier]) => specifier));
    assert(specifiers.has("npm:hono@^4.13.0"));
    assertEquals([...specifiers].filter((it) => /^#|^npm:.*@\d/.test(it)), []);
  });

  for (const [name, hono] of Object.entries(HONOS)) {
    await t.test(`works beside ${name}`, async () => {
      using project = tempFolder();
      const cwd = project.path;
      const names = Object.keys(subpaths());
      writeFiles(cwd, {
        ...serviceFiles(),
        "deno.json": {},
        "stack.ts": DEFAULT_STACK,
        "types.ts": OTHER_HONO,
        "exactly.ts": readFileSync(join(root, "test/support/types.ts"), "utf8"),
        "all.ts": importsOfEverything(names),
      });
      const packages = ["jsr:@keelson/kit", `npm:zod@${devDependencies.zod}`];
      await deno(["add", ...packages, `npm:hono@~${hono}`], cwd);
      await deno(["check", "main.ts", "world.ts", "stack.ts", "types.ts", "all.ts"], cwd);
      const copies = globSync("npm/*/hono/*.*.*", { cwd: jsr.env.DENO_DIR });
      assertEquals(copies.length > 1, hono !== devDependencies.hono, `${copies}`);
      assertEquals(await deno(["run", "-A", "all.ts"], cwd), "true\n".repeat(names.length));
      const { status, route } = JSON.parse(await deno(["run", "stack.ts"], cwd));
      assertEquals({ status, route }, { status: 200, route: "/orders/:id" });
      await assertRunsTheService(denoServe, { cwd, env: jsr.env });
    });
  }

  await t.test("writes a new application that depends on JSR", async () => {
    using folder = tempFolder();
    await deno(["run", "-A", "jsr:@keelson/kit/cli", "new", "shop"], folder.path);
    const read = (name) => readFileSync(join(folder.path, "shop", name), "utf8");
    const { dependencies } = JSON.parse(read("package.json"));
    assertEquals(dependencies["@keelson/kit"], `npm:@jsr/keelson__kit@^${version}`);
    assertMatch(read(".npmrc"), /^@jsr:registry=/m);
    assertStringIncludes(read("README.md"), "npm run keelson --");
  });
});
