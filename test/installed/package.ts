// Installs the npm package outside the checkout, as a user would. This folder needs the npm
// registry, so it is not part of `npm test`: run `deno task installed`.
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { nodeOf } from "../../tools/node.ts";
import { installed, root, subpaths } from "../../tools/project.ts";
import {
  assertRunsTheService,
  denoServe,
  importsOfEverything,
  manifest,
  npmProject,
  serviceFiles,
  succeed,
  tarball,
  writeFiles,
} from "../support/installs.ts";
import { needsRealData } from "../support/needs.ts";
import { runProcess } from "../support/processes.ts";

const { version, devDependencies } = manifest;
const pinned = (name) => `${name}@${devDependencies[name]}`;

// Bun has no flag for the address to bind.
const bunServe = (file, port) => [
  ...[installed("bun"), "--eval"],
  `import app from "./${file}";
   console.log(Bun.serve({ hostname: "127.0.0.1", port: ${port}, fetch: app.fetch }).url.href);`,
];
const nodeServe = (major) => (file, port) => [
  ...[nodeOf(major), "--input-type=module", "--eval"],
  `import { serve } from "@hono/node-server";
   import app from "./${file}";
   serve({ hostname: "127.0.0.1", port: ${port}, fetch: app.fetch }, ({ address, port }) =>
     console.log(address + ":" + port));`,
];
const SERVERS = {
  Deno: denoServe,
  Bun: bunServe,
  "Node 22": nodeServe(22),
  "Node 24": nodeServe(24),
};

async function importEverything(cwd) {
  const names = Object.keys(subpaths());
  writeFiles(cwd, { "all.ts": importsOfEverything(names) });
  for (const command of [[installed("deno"), "run", "-A"], [installed("bun")], [nodeOf(22)]]) {
    assertEquals(await succeed([...command, "all.ts"], cwd), "true\n".repeat(names.length));
  }
  await succeed([installed("deno"), "check", "main.ts", "all.ts"], cwd);
  const flags = "--noEmit --strict --skipLibCheck --target esnext --module nodenext".split(" ");
  await succeed([installed("tsc"), ...flags, "main.ts", "all.ts"], cwd);
}

async function runCommand(cwd) {
  const keelson = join(cwd, "node_modules/.bin/keelson");
  assertEquals(await succeed([keelson, "--version"], cwd), `${version}\n`);
  writeFiles(cwd, { "list.txt": "192.0.2.0/24\n" });
  const { stdout } = await runProcess([keelson, "ip", "check", "list.txt", "192.0.2.7"], { cwd });
  assertStringIncludes(stdout, "192.0.2.0/24");
}

async function warningOn(major, cwd) {
  const code = 'import "@keelson/kit"';
  return (await runProcess([nodeOf(major), "--input-type=module", "--eval", code], { cwd })).stderr;
}

const SOURCES = [
  { name: "the tarball", locate: tarball, hono: pinned("hono") },
  { name: "the tarball, beside hono 5", locate: tarball, hono: devDependencies.hono5.slice(4) },
  { name: "a git URL", locate: () => `git+${pathToFileURL(root)}`, hono: pinned("hono") },
];

for (const { name, locate, hono } of SOURCES) {
  test(`a new project works from ${name}`, needsRealData("ip"), async (t) => {
    const packages = [await locate(), hono, pinned("zod"), pinned("@hono/node-server")];
    using project = await npmProject(packages, serviceFiles());
    const cwd = project.path;
    for (const [runtime, serve] of Object.entries(SERVERS)) {
      await t.test(`the service runs on ${runtime}`, () => assertRunsTheService(serve, { cwd }));
    }
    await t.test("every subpath imports, with its types", () => importEverything(cwd));
    await t.test("the command runs", () => runCommand(cwd));
    await t.test("an older Node is told that it is too old", async () => {
      assertStringIncludes(await warningOn(20, cwd), "Keelson needs Node 22 or later");
      assertEquals(await warningOn(22, cwd), "");
    });
  });
}
