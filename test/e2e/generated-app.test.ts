// Links stand in for `npm install` here. test/installed/app.ts really installs, on each target.
import { execFileSync } from "node:child_process";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { VERSIONS } from "../../src/cli/scaffold/project/manifests.ts";
import { generateSecret } from "../../src/config/mod.ts";
import { installed, root } from "../../tools/project.ts";
import { needsBrowser } from "../support/browser.ts";
import { needsPostgres, startPostgres } from "../support/databases.ts";
import { ADMIN, makeJourney, TICKETS } from "../support/journey.ts";
import { skipUnless } from "../support/needs.ts";
import {
  eventually,
  freePort,
  keelson,
  runProcess,
  startProcess,
  tempFolder,
} from "../support/processes.ts";
import { startSmtp } from "../support/smtp.ts";

const bun = (...args) => [installed("bun"), ...args];
const RELEASE = "8e3aa88";
const EVERY_TYPE = [
  ...[
    "ticket:references",
    "note:references?",
    "parent:references=line-items?",
    "judge:references=accounts",
  ],
  ...[
    "body:text",
    "order:integer",
    "weight:float?",
    "price:decimal",
    "paid:boolean",
    "seen:boolean?",
  ],
  ...["at:datetime", "data:json?", "kind:enum=a,b c?", "site:url?", "mail:email"],
];

function link(from, folder) {
  mkdirSync(join(folder, "node_modules/@keelson"), { recursive: true });
  symlinkSync(from, join(folder, "node_modules/@keelson/kit"));
  for (const name of readdirSync(join(root, "node_modules"))) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
}

function projectIn(folder) {
  const cwd = join(folder.path, "shop");
  async function succeed(command, env) {
    const { code, stdout, stderr } = await runProcess(command, { cwd, env, timeout: 300_000 });
    assertEquals(code, 0, stdout + stderr);
    return stdout + stderr;
  }
  const generate = (...args) => keelson(["generate", ...args], { cwd });
  return { ...folder, cwd, succeed, generate };
}

async function newApp(...flags) {
  const app = projectIn(tempFolder());
  assertEquals((await keelson(["new", app.cwd, ...flags])).stderr, "");
  link(root, app.cwd);
  return app;
}

async function serve(command, cwd, env) {
  const server = startProcess(command, { cwd, env: { PORT: `${await freePort()}`, ...env } });
  const [, url] = await server.waitFor(/Listening on (\S+)\n/);
  return { ...server, url };
}

/** A browser without one: it keeps the session's cookie, and sends the page's token. */
function visitorOf(cookie = "") {
  return async function visit(url, fields) {
    const page = fields && await (await visit(url)).text();
    const body = fields &&
      new URLSearchParams({ _csrf_token: /_csrf_token" value="(.*?)"/.exec(page)[1], ...fields });
    const response = await fetch(url, {
      method: body ? "POST" : "GET",
      body,
      headers: { cookie },
      redirect: "manual",
    });
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    return new Response(await response.text(), response);
  };
}

test("in Chromium, a visitor and an admin use a new application", needsBrowser(), async () => {
  using app = await newApp("--database", "sqlite");
  assertEquals((await app.generate("module", ...TICKETS)).stderr, "");
  await keelson(["accounts", "create-admin", ADMIN.email], {
    cwd: app.cwd,
    env: { ADMIN_PASSWORD: ADMIN.password },
  });
  await using server = await serve(bun("src/main.ts"), app.cwd);
  await makeJourney(server.url);
  assertEquals((await server.stop()).code, 0);
});

const hasRelease = await runProcess(["git", "cat-file", "-e", RELEASE]);
const needs = { ...needsPostgres(), ...skipUnless(hasRelease.code === 0, "no git history") };
test("a project of the first release keeps its accounts, sessions and jobs", needs, async () => {
  using app = projectIn(tempFolder());
  await using postgres = await startPostgres();
  const [old, env] = [join(app.path, "old"), {
    DATABASE_URL: postgres.url,
    TEST_DATABASE_URL: postgres.url,
  }];
  mkdirSync(old);
  execFileSync("git", ["archive", "-o", join(app.path, "old.tar"), RELEASE], { cwd: root });
  execFileSync("tar", ["-xf", join(app.path, "old.tar"), "-C", old]);
  link(old, old);
  await runProcess(bun(join(old, "src/cli/mod.ts"), "new", app.cwd), { cwd: old });
  link(old, app.cwd);
  const visit = visitorOf();
  {
    await using before = await serve(bun("src/main.ts"), app.cwd, env);
    await visit(`${before.url}/account/register`, { name: "Ana", ...ADMIN });
  }
  writeFileSync(
    join(app.cwd, "enqueue.ts"),
    `import { openDatabase } from "@keelson/kit/db/files";
      import { JobQueue, sqlJobs } from "@keelson/kit/jobs";
      await using db = await openDatabase({ url: process.env.DATABASE_URL });
      await new JobQueue({ store: sqlJobs(db), handlers: { "notes.announce": {} } })
        .enqueue("notes.announce", { id: "77", title: "Tea", done: false });`,
  );
  await app.succeed(bun("enqueue.ts"), env);

  renameSync(join(app.cwd, "node_modules"), join(app.path, "removed"));
  link(root, app.cwd);
  assertEquals((await app.generate("module", "tickets", "title", "note:references")).stderr, "");
  await using after = await serve(bun("src/main.ts"), app.cwd, env);
  await after.waitFor(/item added.*"77"/);
  assertMatch(
    await (await visit(`${after.url}/account/profile`)).text(),
    /href="\/tickets"[^]*root@example.com/,
  );
  assertEquals((await visitorOf()(`${after.url}/account/login`, ADMIN)).status, 303);
  assertMatch(await app.succeed(bun("run", "test"), env), /\n 0 fail/);
});

for (const database of ["postgres", "sqlite"]) {
  test(
    `a module with every type of field passes its tests on ${database}`,
    needsPostgres(),
    async () => {
      using app = await newApp("--database", database);
      await using postgres = database === "postgres" ? await startPostgres() : undefined;
      for (const args of [TICKETS, ["line-items", ...EVERY_TYPE]]) {
        assertEquals((await app.generate("module", ...args)).stderr, "");
      }
      const output = await app.succeed(bun("run", "test"), {
        TEST_DATABASE_URL: postgres?.url ?? "",
      });
      assertMatch(output, /21 pass\n 0 fail/);
    },
  );
}

test("the binary runs alone, with its static files and its mail", needsPostgres(), async () => {
  using app = await newApp();
  await using postgres = await startPostgres();
  await using smtp = await startSmtp();
  await app.succeed(bun("run", "build"));
  using elsewhere = tempFolder();
  const binary = join(elsewhere.path, "server");
  renameSync(join(app.cwd, "dist/server"), binary);
  app.remove();

  const bare = await runProcess([binary], { cwd: elsewhere.path });
  assertMatch(bare.stderr, /SESSION_KEYS is required\n +TOKEN_KEYS is required/);
  const mail = `SMTP_URL=${smtp.url}\nMAIL_FROM=a$b@example.com\nAPP_URL=https://shop.example`;
  writeFileSync(join(elsewhere.path, ".env"), mail);
  for (const DATABASE_URL of [postgres.url, ""]) {
    const env = { SESSION_KEYS: generateSecret(), TOKEN_KEYS: generateSecret(), DATABASE_URL };
    await using server = await serve([binary], elsewhere.path, env);
    const visit = visitorOf();
    const [, sheet] = /stylesheet" href="(.*?)"/.exec(await (await visit(server.url)).text());
    assertStringIncludes(await (await visit(server.url + sheet)).text(), "--accent");
    assertEquals((await visit(`${server.url}/_keelson/mail`)).status, 404);
    await visit(`${server.url}/account/register`, { name: "Ana", ...ADMIN });
    const { mail } = await eventually(() => smtp.received.pop(), "the mail");
    assertEquals(mail.from.address, "a$b@example.com");
    assertStringIncludes(mail.text, "https://shop.example/account/confirm?token=");
    assertEquals(readdirSync(elsewhere.path).includes(".data"), DATABASE_URL === "");
  }
});

test("a generator that is refused says why, and writes nothing", async () => {
  using app = await newApp("--database", "sqlite");
  const types = join(app.cwd, "src/db-types.ts");
  writeFileSync(types, "// mine");
  for (
    const [args, reason] of [
      [["module", "notes"], "exists already"],
      [["types"], "left alone"],
      [["module", "../x"], "lower-case words"],
      [["module", "a", "due:dat"], "The types are string"],
      [["module", "a", "team:references"], "Generate its module first"],
      [["module", "a", "x:enum=it's"], "plain words"],
      [["module", "a", "id:integer"], "is taken"],
      [["module", "a", "dueAt:date", "due_at:date"], "given twice"],
    ]
  ) assertStringIncludes((await app.generate(...args)).stderr, reason);
  assertStringIncludes((await keelson(["new", app.cwd])).stderr, "exists already");
  assertEquals([readFileSync(types, "utf8"), readdirSync(join(app.cwd, "migrations")).length], [
    "// mine",
    2,
  ]);
});

test("a new application asks for the versions that are tested here", () => {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json")));
  for (const [name, version] of Object.entries(VERSIONS)) {
    assertEquals(version, dependencies[name] ?? devDependencies[name], name);
  }
});
