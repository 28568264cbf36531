import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { PACKAGES } from "../../src/cli/scaffold/project.ts";
import { generateSecret } from "../../src/config/mod.ts";
import { openDatabase } from "../../src/db/files/mod.ts";
import { JobQueue, sqlJobs } from "../../src/jobs/mod.ts";
import { installed, root } from "../../tools/project.ts";
import { DESKTOP, needsBrowser, overflows, PHONE, startBrowser } from "../support/browser.ts";
import { needsPostgres, startPostgres } from "../support/databases.ts";
import { keelson, runProcess, startProcess, tempFolder } from "../support/processes.ts";

const bun = (...args) => [installed("bun"), ...args];
const PASSWORD = "correct horse";
const NAME = "<script>alert(1)</script>";

/** A new application. Links stand in for `npm install`, which `deno task installed` really runs. */
async function newApp() {
  const folder = tempFolder();
  const cwd = join(folder.path, "shop");
  assertEquals((await keelson(["new", cwd])).code, 0);
  mkdirSync(join(cwd, "node_modules/@keelson"), { recursive: true });
  symlinkSync(root, join(cwd, "node_modules/@keelson/kit"));
  for (const name of readdirSync(join(root, "node_modules"))) {
    symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  }
  async function succeed(command, env) {
    const { code, stdout, stderr } = await runProcess(command, { cwd, env });
    assertEquals(code, 0, stdout + stderr);
    return stdout + stderr;
  }
  return { ...folder, cwd, succeed };
}

async function serve(command, cwd, env) {
  const server = startProcess(command, { cwd, env: { PORT: "0", ...env } });
  const [, url] = await server.waitFor(/Listening on (\S+)\n/);
  return { ...server, url };
}

async function leaveDeadJob(cwd) {
  await using db = await openDatabase({ folder: join(cwd, ".data/pglite") });
  const handlers = { "notes.announce": () => Promise.reject(new Error(NAME)) };
  const queue = new JobQueue({ store: sqlJobs(db), handlers });
  await queue.enqueue("notes.announce", { id: "1", title: "Tea", done: false }, { attempts: 1 });
  await queue.drain();
}

/** Checks the page at both widths. With SCREENSHOTS set to a folder, it also saves them. */
async function inspect(page, name) {
  for (const [size, viewport] of Object.entries({ phone: PHONE, desktop: DESKTOP })) {
    await page.setViewportSize(viewport);
    assertEquals(await overflows(page), false, `${name} on a ${size}`);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${size}.png`) });
    }
  }
  const unlabelled = await page.locator("input:not([type=hidden]), textarea").evaluateAll((
    controls,
  ) => controls.filter((control) => control.labels.length === 0 && !control.ariaLabel).length);
  assertEquals([unlabelled, await page.locator("h1").count()], [0, 1], name);
}

/** Fills a page's form from its first field with the keyboard alone, and sends it. */
async function typeIn(page, ...values) {
  await page.locator("main input:not([type=hidden])").first().focus();
  for (const [at, value] of values.entries()) {
    if (at > 0) await page.keyboard.press("Tab");
    await page.keyboard.press("Control+A");
    await page.keyboard.type(value);
  }
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

const follow = (page, role, name) =>
  Promise.all([page.waitForEvent("load"), page.getByRole(role, { name }).first().press("Enter")]);

test("in Chromium, a visitor and an admin use a new application", needsBrowser(), async () => {
  using app = await newApp();
  await app.succeed(bun("run", "create-admin", "root@example.com"), { ADMIN_PASSWORD: PASSWORD });
  await leaveDeadJob(app.cwd);
  await using server = await serve(bun("src/main.ts"), app.cwd);
  await using browser = await startBrowser();
  const { page, problems } = await browser.open(server.url);
  const status = () => page.getByRole("status").innerText();

  await follow(page, "link", "Register");
  await inspect(page, "register");
  await typeIn(page, NAME, "Ana@example.com", PASSWORD);
  assertEquals(await status(), `Welcome, ${NAME}.`);
  await follow(page, "button", "Log out");
  await follow(page, "link", "notes");
  await typeIn(page, "ana@example.com", "wrong");
  await inspect(page, "login");
  assertMatch(problems.shift(), /422/);
  await typeIn(page, "ANA@example.com", PASSWORD);
  await typeIn(page, NAME);
  assertEquals(await page.getByRole("listitem").innerText(), NAME);
  await follow(page, "link", "Profile");
  await typeIn(page, `Ana ${NAME}`);
  assertEquals([await status(), await page.getByLabel("Name").inputValue()], [
    "Your profile is saved.",
    `Ana ${NAME}`,
  ]);
  await inspect(page, "profile");
  await follow(page, "button", "Log out");

  await page.goto(`${server.url}/admin`);
  await typeIn(page, "root@example.com", PASSWORD);
  await inspect(page, "accounts");
  await follow(page, "link", "Notes");
  await follow(page, "link", NAME);
  await inspect(page, "edit");
  await typeIn(page, "Edited");
  assertEquals(await page.getByRole("cell").first().innerText(), "Edited");
  await follow(page, "link", "Jobs");
  await inspect(page, "jobs");
  await follow(page, "button", "Retry job 1");
  assertEquals(await status(), "Job 1 will run again.");
  await server.waitFor(/item added[^]*item added/);
  await follow(page, "link", "Bans");
  await inspect(page, "bans");
  assertEquals([problems, (await server.stop()).code], [[], 0]);
});

test("a generated module passes its tests, and nothing is ever overwritten", async () => {
  using app = await newApp();
  const generate = (...args) => keelson(["generate", ...args], { cwd: app.cwd });
  assertEquals((await generate("module", "order")).stderr, "");
  const types = join(app.cwd, "src/db-types.ts");
  assertMatch(readFileSync(types, "utf8"), /accounts: Accounts;\s+notes: Notes;\s+order: Order;/);
  assertMatch(await app.succeed(bun("run", "test")), /3 pass\n 0 fail/);

  writeFileSync(types, "// mine");
  const refusals = [
    await generate("module", "order"),
    await generate("types"),
    await keelson(["new", app.cwd]),
    await generate("module", "../x"),
  ];
  assertEquals(refusals.map(({ code }) => code), [1, 1, 1, 1]);
  assertEquals([readFileSync(types, "utf8"), readdirSync(join(app.cwd, "migrations")).length], [
    "// mine",
    4,
  ]);
});

test("the single binary runs alone, on PGlite or by DATABASE_URL", needsPostgres(), async () => {
  using app = await newApp();
  await using postgres = await startPostgres();
  await app.succeed(bun("run", "build"));
  using elsewhere = tempFolder();
  const binary = join(elsewhere.path, "server");
  renameSync(join(app.cwd, "dist/server"), binary);
  app.remove();

  const bare = await runProcess([binary], { cwd: elsewhere.path });
  assertMatch(bare.stderr, /SESSION_KEYS is required\n +TOKEN_KEYS is required/);
  for (const DATABASE_URL of [postgres.url, ""]) {
    const env = { SESSION_KEYS: generateSecret(), TOKEN_KEYS: generateSecret(), DATABASE_URL };
    await using server = await serve([binary], elsewhere.path, env);
    assertEquals(await (await fetch(`${server.url}/health`)).json(), { ok: true });
    assertStringIncludes(await (await fetch(`${server.url}/openapi.json`)).text(), "/notes/api");
    assertEquals(readdirSync(elsewhere.path).includes(".data"), DATABASE_URL === "");
  }
  await using db = await openDatabase({ url: postgres.url });
  assertEquals(await db.all("select * from notes"), []);
});

test("a new application asks for the versions that are tested here", () => {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json")));
  for (
    const [name, version] of Object.entries({
      ...PACKAGES.dependencies,
      ...PACKAGES.devDependencies,
    })
  ) {
    assertEquals(version, dependencies[name] ?? devDependencies[name], name);
  }
});
