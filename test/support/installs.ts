// For the tests of test/installed, which use the package in a new project, as a user would.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { assertEquals } from "@std/assert";
import { nodeOf } from "../../tools/node.ts";
import { installed, root } from "../../tools/project.ts";
import { realData } from "./needs.ts";
import { freePort, runProcess, startProcess, tempFolder } from "./processes.ts";

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The README's first example. */
export const [, readmeService] = /```ts\n(.*?)```/s.exec(
  readFileSync(join(root, "README.md"), "utf8"),
);

/** The environment in which `node` is this major version, and Cloudflare's tools stay offline. */
export function onNode(major) {
  return {
    PATH: [dirname(nodeOf(major)), dirname(installed("deno")), process.env.PATH].join(delimiter),
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
  };
}

/** Runs a command that must succeed, and gives what it printed. */
export async function succeed(command, cwd, env) {
  const { code, stdout, stderr } = await runProcess(command, { cwd, env, timeout: 900_000 });
  assertEquals(code, 0, `${command.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

let packed;

/** The path of what `npm pack` makes. It is packed once in a process. */
export function tarball() {
  return packed ??= (async () => {
    const folder = tempFolder();
    process.on("exit", folder.remove);
    await succeed(["npm", "pack", "--pack-destination", folder.path], root);
    return join(folder.path, readdirSync(folder.path)[0]);
  })();
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const text = typeof content === "string" ? content : JSON.stringify(content);
    writeFileSync(join(folder, name), text);
  }
}

/** A new folder with these files, and these packages installed by npm. */
export async function npmProject(packages, files, env) {
  const project = tempFolder();
  const allowScripts = { esbuild: true, workerd: true };
  writeFiles(project.path, { "package.json": { type: "module", allowScripts }, ...files });
  await succeed(
    ["npm", "install", "--prefer-offline", "--no-audit", ...packages],
    project.path,
    env,
  );
  return project;
}

function replaced(text, from, to) {
  assertEquals(text.includes(from), true, `The README's example no longer has ${from}`);
  return text.replace(from, to);
}

/** The README's service as `main.ts`, and as `world.ts` with every allocated IPv4 range blocked. */
export function serviceFiles() {
  const listed = replaced(readmeService, '["192.0.2.0/24"]', "parseList(list).entries");
  const world = replaced(
    listed,
    "failureStatuses",
    'trustedProxies: ["127.0.0.1"], failureStatuses',
  );
  const list = readFileSync(realData("ip", "world-ipv4.zone"), "utf8");
  return {
    "main.ts": readmeService,
    "list.ts": `export const list: string = ${JSON.stringify(list)};`,
    "world.ts":
      `import { parseList } from "@keelson/kit";\nimport { list } from "./list.ts";\n${world}`,
  };
}

async function order(url, quantity, client) {
  const response = await fetch(`${url}/orders`, {
    method: "POST",
    headers: { "content-type": "application/json", ...client && { "x-forwarded-for": client } },
    body: JSON.stringify({ item: "tea", quantity }),
  });
  await response.arrayBuffer();
  return response.headers.get("x-blocked-reason") ?? response.status;
}

/** `main.ts` serves its peer, and bans it after five bad requests. */
export async function assertServesAndBans(url, client) {
  const answers = [];
  for (const quantity of [1, 0, 0, 0, 0, 0, 1]) answers.push(await order(url, quantity, client));
  assertEquals(answers, [201, 400, 400, 400, 400, 400, "auto_ban"]);
}

/** `world.ts` blocks a listed client, and bans one of two others. The addresses are only text. */
export async function assertGuardsTheWorld(url) {
  assertEquals(await order(url, 1, "8.8.8.8"), "blacklist");
  await assertServesAndBans(url, "203.0.113.7");
  assertEquals(await order(url, 1, "203.0.113.8"), 201);
}

/** Starts `command(port)`, waits until it says that it has that port, and runs `check` on it. */
export async function whileServing(command, options, check) {
  const port = await freePort();
  await using server = startProcess(command(port), options);
  await server.waitFor(new RegExp(`(?:127\\.0\\.0\\.1|localhost):${port}`));
  try {
    await check(`http://127.0.0.1:${port}`);
  } catch (cause) {
    throw new Error(`${cause.message}\n${server.output.stdout}${server.output.stderr}`, { cause });
  }
}

/** Serves both forms of the README's service with `command(file, port)`, and tries each. */
export async function assertRunsTheService(command, options) {
  await whileServing((port) => command("main.ts", port), options, assertServesAndBans);
  await whileServing((port) => command("world.ts", port), options, assertGuardsTheWorld);
}

export const denoServe = (file, port) => [
  ...[installed("deno"), "serve", "--host=127.0.0.1", `--port=${port}`, file],
];

/** A module that imports every subpath, and has one line that compiles only if types are there. */
export function importsOfEverything(names) {
  return [
    ...names.flatMap((name, at) => [
      `import * as m${at} from "@keelson/kit${name.slice(1)}";`,
      `console.log(Object.keys(m${at}).length > 0);`,
    ]),
    "// @ts-expect-error: maxRetry is a number",
    'export const bad = () => new m0.Guard({ maxRetry: "5" });',
  ].join("\n");
}
