import { join } from "node:path";
import process from "node:process";
import { after, describe, test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { d1, Database, pglite } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";
import {
  needsMariadb,
  needsPgbouncer,
  needsPostgres,
  startMariadb,
  startPgbouncer,
  startPglite,
  startPostgres,
} from "../support/databases.ts";
import { startD1 } from "../support/d1.ts";
import { tempFolder } from "../support/processes.ts";

function serverEngine(start) {
  let started;
  const server = () => started ??= start();
  return {
    server,
    async fresh() {
      const url = await (await server()).createDatabase();
      return Object.assign((options) => openDatabase({ url, ...options }), { url });
    },
    stop: async () => await (await started)?.stop(),
  };
}

function embeddedEngine() {
  let started;
  return {
    async fresh() {
      const instance = await (started ??= startPglite());
      await instance.exec("drop schema public cascade; create schema public");
      return ({ maxConnections: _, ...options } = {}) =>
        new Database({ driver: pglite(instance), ...options });
    },
    stop: async () => await (await started)?.close(),
  };
}

async function startPooled() {
  const postgres = await startPostgres();
  const pooler = await startPgbouncer(postgres);
  return { ...pooler, postgres, stop: () => pooler.stop().then(postgres.stop) };
}

function sqliteFolder() {
  const { path, remove } = tempFolder();
  let count = 0;
  return { createDatabase: () => `sqlite:${join(path, `${++count}.db`)}`, stop: remove };
}

function d1Engine() {
  let started;
  return {
    async fresh() {
      const { binding, reset } = await (started ??= startD1());
      await reset();
      return ({ maxConnections: _, ...options } = {}) =>
        new Database({ driver: d1(binding), ...options });
    },
    stop: async () => await (await started)?.stop(),
  };
}

const ENGINES = {
  pgbouncer: { make: () => serverEngine(startPooled), needs: needsPgbouncer },
  sqlite: { make: () => serverEngine(sqliteFolder), needs: () => ({}) },
  d1: { make: d1Engine, needs: () => ({}) },
  pglite: { make: embeddedEngine, needs: () => ({}) },
  postgres: { make: () => serverEngine(startPostgres), needs: needsPostgres },
  mariadb: { make: () => serverEngine(startMariadb), needs: needsMariadb },
};

/**
 * Declares the same tests for each engine, on one server each. `it` gives every test an empty
 * database as `db`, `open()` for more instances of it, and its `url` if it has one.
 * `KEELSON_ENGINES=sqlite,d1` runs only those.
 */
export function onEngines(names, declare) {
  const only = process.env.KEELSON_ENGINES?.split(",");
  for (const engine of names.filter((name) => only?.includes(name) ?? true)) {
    describe(engine, () => {
      const { fresh, stop, server } = ENGINES[engine].make();
      const needs = ENGINES[engine].needs();
      after(stop);
      const it = (name, body) =>
        test(name, needs, async () => {
          const connect = await fresh();
          const opened = [];
          const open = async (options) => opened[opened.push(await connect(options)) - 1];
          try {
            await body({ db: await open(), open, url: connect.url, server: await server?.() });
          } finally {
            await Promise.all(opened.map((db) => db.stop()));
          }
        });
      declare(it, engine);
    });
  }
}

/** Asserts that `work` rejects with this code, and with a message that includes `text`. */
export async function rejectsWith(work, code, text = "") {
  const error = await assertRejects(work, Error, text);
  assertEquals(error.code, code, error.message);
  return error;
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Runs `work` with the process in another time zone. */
export async function inZone(zone, work) {
  const before = Intl.DateTimeFormat().resolvedOptions().timeZone;
  process.env.TZ = zone;
  try {
    return await work();
  } finally {
    process.env.TZ = before;
  }
}
