// A new application on each target, installed from the tarball and used as its README says.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertMatch } from "@std/assert";
import { needsBrowser } from "../support/browser.ts";
import { installed, root } from "../../tools/project.ts";
import { startJsr } from "../support/jsr.ts";
import { succeed, tarball } from "../support/installs.ts";
import { ADMIN, makeJourney, TICKETS } from "../support/journey.ts";
import { eventually, freePort, script, startProcess, tempFolder } from "../support/processes.ts";

// The PATH has nothing of this checkout: a project must bring all that it needs.
const OFFLINE = {
  PATH: process.env.PATH.split(":").filter((folder) => !folder.includes("node_modules")).join(":"),
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_HIDE_BANNER: "true",
  DENO_NO_UPDATE_CHECK: "1",
};

/** A job that no request enqueued is run by the cron trigger alone. */
async function assertCronRunsJobs(url, run) {
  const enqueue = `
    const [file] = [...new Bun.Glob(".wrangler/state/v3/d1/*/*.sqlite").scanSync({ dot: true })]
      .filter((name) => !name.includes("metadata"));
    const { openDatabase } = await import("@keelson/kit/db/files");
    const { JobQueue, sqlJobs } = await import("@keelson/kit/jobs");
    const { Mailer, Outbox } = await import("@keelson/kit/mail");
    await using db = await openDatabase({ url: "sqlite:" + file });
    const mailer = new Mailer({ transport: new Outbox(), from: "a@example.com" });
    mailer.useQueue(new JobQueue({ store: sqlJobs(db), handlers: mailer.jobs }));
    await mailer.send({ to: "b@example.com", subject: "By the minute", text: "" });`;
  await run("npx", "bun", "--eval", enqueue);
  const isSent = async () =>
    (await (await fetch(`${url}/_keelson/mail`)).text()).includes("By the minute");
  assertEquals(await isSent(), false);
  await (await fetch(`${url}/__scheduled`)).text();
  await eventually(isSent, "the cron trigger's mail");
}

for (const target of ["bun", "deno", "workers"]) {
  test(
    `on ${target}, a new application passes its checks and the journey`,
    needsBrowser(),
    async () => {
      using folder = tempFolder();
      const cwd = join(folder.path, "shop");
      const env = { ...OFFLINE, ADMIN_PASSWORD: ADMIN.password };
      const run = (...command) => succeed(command, cwd, env);
      await succeed(
        script("src/cli/mod.ts", ["new", cwd, "--target", target, "--from", await tarball()]),
      );
      await run("npm", "install", "--prefer-offline", "--no-audit");
      await run("npx", "keelson", "generate", "module", ...TICKETS);
      await run("npm", "run", "check");
      await run("npm", "test");
      await run("npm", "run", "create-admin", "--", ADMIN.email);
      assertMatch(await run("npm", "run", "account", "--", "find", ADMIN.email), /"admin"/);

      const port = await freePort();
      const url = `http://127.0.0.1:${port}`;
      const onWorkers = target === "workers";
      if (onWorkers) appendFileSync(join(cwd, ".dev.vars"), `APP_URL=${url}\n`);
      const flags = onWorkers
        ? ["--", `--port=${port}`, `--inspector-port=${await freePort()}`]
        : [];
      // In a group of its own, since npm does not pass a signal on to all that it started.
      const server = startProcess(["npm", "start", ...flags], {
        cwd,
        env: { ...env, PORT: `${port}` },
        detached: true,
      });
      try {
        await server.waitFor(new RegExp(`(Listening|Ready) on ${url}`));
        await makeJourney(url);
        if (onWorkers) await assertCronRunsJobs(url, run);
      } catch (cause) {
        throw new Error(
          `${cause.message}\n${server.output.stdout.slice(-4000)}${server.output.stderr}`,
          { cause },
        );
      } finally {
        process.kill(-server.child.pid, "SIGTERM");
        await server.exited;
      }
      if (onWorkers) await run("npm", "run", "build");
    },
  );
}

test("from JSR, a Deno application needs no npm command", needsBrowser(), async () => {
  await using jsr = await startJsr();
  using folder = tempFolder();
  const cwd = join(folder.path, "shop");
  const env = { ...jsr.env, ADMIN_PASSWORD: ADMIN.password, PORT: `${await freePort()}` };
  const deno = (args, where = cwd) => succeed([installed("deno"), ...args], where, env);
  await deno(["publish", "--token=unused", "--allow-dirty", "--no-provenance", "--no-check"], root);
  const flags = ["--target", "deno", "--database", "sqlite"];
  await deno(["run", "-A", "jsr:@keelson/kit/cli", "new", "shop", ...flags], folder.path);
  await deno(["install"]);
  for (
    const task of [["keelson", "generate", "module", ...TICKETS], ["check"], ["test"], [
      "create-admin",
      ADMIN.email,
    ]]
  ) {
    await deno(["task", ...task]);
  }
  await using server = startProcess([installed("deno"), "task", "start"], { cwd, env });
  await makeJourney((await server.waitFor(/Listening on (\S+)\n/))[1]);
});
