import { execFileSync } from "node:child_process";
import {
  chownSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { root } from "../../tools/project.ts";
import { findProgram, skipUnless } from "./needs.ts";
import { eventually, freePort, runProcess, startProcess, tempFolder } from "./processes.ts";

const DEBIAN_POSTGRES = "/usr/lib/postgresql";
const postgresFolders = existsSync(DEBIAN_POSTGRES)
  ? readdirSync(DEBIAN_POSTGRES).map((version) => join(DEBIAN_POSTGRES, version, "bin"))
  : [];
const postgresProgram = (name) => findProgram(name, postgresFolders);
const isRoot = process.getuid?.() === 0;

/** Test options that skip when PostgreSQL is not installed. */
export function needsPostgres() {
  return skipUnless(
    postgresProgram("initdb"),
    "PostgreSQL is not installed (apt install postgresql)",
  );
}

/** Test options that skip when MariaDB is not installed. */
export function needsMariadb() {
  return skipUnless(
    findProgram("mariadbd"),
    "MariaDB is not installed (apt install mariadb-server)",
  );
}

/** Test options that skip when pgbouncer or PostgreSQL is not installed. */
export function needsPgbouncer() {
  const missing = "pgbouncer is not installed (apt install pgbouncer)";
  return { ...needsPostgres(), ...skipUnless(findProgram("pgbouncer"), missing) };
}

/** A new folder, and the command prefix that runs a server in it. Neither server will run as root. */
function serverHome() {
  const folder = tempFolder();
  if (!isRoot) return { folder, asOwner: [] };
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  chownSync(folder.path, uid, gid);
  return { folder, asOwner: ["setpriv", `--reuid=${uid}`, `--regid=${gid}`, "--clear-groups"] };
}

async function mustRun(command, options) {
  const { code, stdout, stderr } = await runProcess(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${stdout}${stderr}`);
}

/**
 * Starts PostgreSQL on a free loopback port. `url` names an empty database, and `createDatabase()`
 * gives the URL of another. `halt()` is a crash and `resume()` its recovery. `settings` replace
 * server settings. End it with `stop()` or `await using`.
 */
export async function startPostgres(settings = {}) {
  const { folder, asOwner } = serverHome();
  const [port, cwd, data] = [await freePort(), folder.path, join(folder.path, "data")];
  const urlOf = (name) => `postgres://postgres@127.0.0.1:${port}/${name}`;
  const flags = Object.entries({
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    fsync: "off",
    ...settings,
  }).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  let server;
  let databases = 0;

  async function admin(sql) {
    const { default: pg } = await import("pg");
    const client = new pg.Client(urlOf("postgres")).on("error", () => {});
    await client.connect();
    return await client.query(sql).finally(() => client.end());
  }
  async function resume() {
    server = startProcess([...asOwner, postgresProgram("postgres"), "-D", data, ...flags], { cwd });
    await server.waitFor(/ready to accept connections/);
  }
  const halt = () => server.stop("SIGQUIT");
  const stop = () => halt().then(folder.remove);

  const init = [
    "-D",
    data,
    "-A",
    "trust",
    "-U",
    "postgres",
    "-E",
    "UTF8",
    "--no-locale",
    "--no-sync",
  ];
  await mustRun([...asOwner, postgresProgram("initdb"), ...init], { cwd });
  await resume();
  return {
    port,
    url: urlOf("postgres"),
    async createDatabase() {
      const name = `test_${++databases}`;
      await admin(`create database ${name}`);
      return urlOf(name);
    },
    halt,
    resume,
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/**
 * Starts pgbouncer in transaction mode, in front of a server of `startPostgres()`, with `url`,
 * `createDatabase()` and `stop()` as above. `direct(url)` gives the URL that goes around it.
 */
export async function startPgbouncer(postgres, settings = {}) {
  const { folder, asOwner } = serverHome();
  const [port, cwd] = [await freePort(), folder.path];
  const lines = Object.entries({
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "trust",
    auth_file: "users",
    pool_mode: "transaction",
    // Each test has a database of its own, whose idle connections would fill the server.
    server_idle_timeout: 2,
    log_connections: 0,
    log_disconnections: 0,
    ...settings,
  }).map(([name, value]) => `${name} = ${value}`);
  const target = `* = host=127.0.0.1 port=${postgres.port}`;
  writeFileSync(join(cwd, "users"), '"postgres" ""\n');
  writeFileSync(join(cwd, "ini"), ["[databases]", target, "[pgbouncer]", ...lines, ""].join("\n"));
  const server = startProcess([...asOwner, findProgram("pgbouncer"), "ini"], { cwd });
  await server.waitFor(/process up/);
  const pooled = (url) => url.replace(`:${postgres.port}/`, `:${port}/`);
  const stop = () => server.stop("SIGKILL").then(folder.remove);
  return {
    port,
    url: pooled(postgres.url),
    createDatabase: async () => pooled(await postgres.createDatabase()),
    direct: (url) => url.replace(`:${port}/`, `:${postgres.port}/`),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** Starts MariaDB on a free loopback port, with `url`, `createDatabase()` and `stop()` as above. */
export async function startMariadb() {
  const { folder, asOwner } = serverHome();
  const [port, cwd] = [await freePort(), folder.path];
  const common = ["--no-defaults", `--datadir=${join(cwd, "data")}`, "--innodb-log-file-size=8M"];
  await mustRun([
    ...asOwner,
    findProgram("mariadb-install-db"),
    ...common,
    "--auth-root-authentication-method=normal",
    "--skip-test-db",
  ], { cwd });
  const server = startProcess([
    ...asOwner,
    findProgram("mariadbd"),
    ...common,
    "--bind-address=127.0.0.1",
    `--port=${port}`,
    `--socket=${join(cwd, "socket")}`,
    `--pid-file=${join(cwd, "pid")}`,
    "--character-set-server=utf8mb4",
    "--innodb-flush-log-at-trx-commit=0",
  ], { cwd });
  await server.waitFor(/ready for connections/);

  const { default: mysql2 } = await import("mysql2/promise");
  const origin = `mysql://root@127.0.0.1:${port}`;
  let databases = 0;
  async function createDatabase() {
    const name = `test_${++databases}`;
    const connection = await eventually(() => mysql2.createConnection(origin), "MariaDB");
    await connection.query(`create database ${name}`).finally(() => connection.end());
    return `${origin}/${name}`;
  }
  const stop = () => server.stop("SIGKILL").then(folder.remove);
  return { port, url: await createDatabase(), createDatabase, stop, [Symbol.asyncDispose]: stop };
}

/** An empty PGlite data folder as an archive, for `loadDataDir`. It saves seconds at each start. */
export async function pgliteSnapshot() {
  const installed = join(root, "node_modules", "@electric-sql", "pglite");
  const { version } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  const cached = join(root, "node_modules", `.pglite-${version}.tar`);
  if (existsSync(cached)) return new Blob([readFileSync(cached)]);
  const { PGlite } = await import("@electric-sql/pglite");
  await using instance = await PGlite.create();
  const snapshot = await instance.dumpDataDir("none");
  try {
    writeFileSync(`${cached}.${process.pid}`, new Uint8Array(await snapshot.arrayBuffer()));
    renameSync(`${cached}.${process.pid}`, cached);
  } catch {
    // A read-only checkout only loses the saving.
  }
  return snapshot;
}

/** An empty PGlite in memory. End it with `close()` or `await using`. */
export async function startPglite() {
  const { PGlite } = await import("@electric-sql/pglite");
  return await PGlite.create({ loadDataDir: await pgliteSnapshot() });
}
