import { hasMethod, type Row, type SqlDriver } from "../driver.ts";
import { Turns } from "../waiting.ts";

/** A `PGlite` of the `@electric-sql/pglite` package. */
export interface PGliteInstance {
  /** Resolves once it has started. */
  readonly waitReady: Promise<void>;
  /** Hears every notification until the result is called. */
  onNotification(listener: (channel: string, payload: string) => void): () => void;
}

interface Answer {
  rows: Row[];
  affectedRows?: number;
  command?: string;
}

interface Instance extends PGliteInstance {
  query(sql: string, params: readonly unknown[], options: object): Promise<Answer>;
  exec(sql: string, options: object): Promise<Answer[]>;
}

const asText = (text: string): string => text;

/** Reads an array whose items hold no comma, quote or brace. */
function asTextArray(text: string): unknown {
  const json = text.slice(text.indexOf("{"))
    .replace(/[^{},"]+/g, (item) => item === "NULL" ? "null" : `"${item}"`)
    .replaceAll('""', '"');
  return JSON.parse(json.replaceAll("{", "[").replaceAll("}", "]"));
}

/** `bigint`, `date` and their arrays stay text, as they do with the other drivers. */
const OPTIONS = {
  rowMode: "object",
  parsers: { 20: asText, 1082: asText, 1016: asTextArray, 1182: asTextArray },
};

/** One driver an instance, so that all who share its only connection wait in one line. */
const drivers = new WeakMap<PGliteInstance, SqlDriver>();

function driverOf(instance: Instance): SqlDriver {
  const turns = new Turns();
  let users = 0;
  return {
    dialect: "postgres",
    mode: "embedded",
    async connect() {
      await instance.waitReady;
      users++;
      const done = await turns.take();
      return {
        async run(sql, params) {
          const { rows = [], affectedRows = 0, command } = params.length > 0
            ? await instance.query(sql, params, OPTIONS)
            : (await instance.exec(sql, OPTIONS)).at(-1) ?? {};
          return { rows, affectedRows, command };
        },
        onNotification: (listener) => instance.onNotification(listener),
        async release(broken) {
          // It cannot be closed, so it is cleared of whatever its last user left open.
          if (broken) await instance.exec("rollback", OPTIONS).catch(() => {});
          users--;
          done();
        },
      };
    },
    health: () => ({ open: 1, idle: users ? 0 : 1, waiting: Math.max(users - 1, 0), max: 1 }),
  };
}

/** PostgreSQL inside this process. It has one connection, so transactions take turns. */
export function pglite(instance: PGliteInstance): SqlDriver {
  if (!hasMethod(instance, "onNotification")) {
    throw new TypeError("pglite() takes a PGlite instance; await PGlite.create() first");
  }
  if (!drivers.has(instance)) drivers.set(instance, driverOf(instance as Instance));
  return drivers.get(instance)!;
}
