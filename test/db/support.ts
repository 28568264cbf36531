import { after, describe, test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Database, pglite } from "@keelson/kit/db";
import { openDatabase } from "@keelson/kit/db/files";
import {
  needsMariadb,
  needsPostgres,
  startMariadb,
  startPglite,
  startPostgres,
} from "../support/databases.ts";

function serverEngine(start) {
  let started;
  const server = () => started ??= start();
  return {
    server,
    async fresh() {
      const url = await (await server()).createDatabase();
      return (options) => openDatabase({ url, ...options });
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

const ENGINES = {
  pglite: { make: embeddedEngine, needs: () => ({}) },
  postgres: { make: () => serverEngine(startPostgres), needs: needsPostgres },
  mariadb: { make: () => serverEngine(startMariadb), needs: needsMariadb },
};

/**
 * Declares the same tests for each engine, on one server each. `it` gives every test an empty
 * database as `db`, and `open()` for more instances of it.
 */
export function onEngines(names, declare) {
  for (const engine of names) {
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
            await body({ db: await open(), open, server: await server?.() });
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
