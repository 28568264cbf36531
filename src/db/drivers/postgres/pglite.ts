import { hasMethod, ignore, type SqlConnection, type SqlDriver } from "../../driver.ts";
import { changesSession } from "../../session-changes.ts";
import { Mutex } from "../../waiting.ts";
import { type Answer, type Engine, TypeCatalog } from "./catalog.ts";
import { parseInterval, parsePoint, type Parser, parseTimestamp } from "./parse.ts";
import { serialize } from "./serialize.ts";
import { settingsRestorer } from "./settings.ts";

/** A `PGlite` of the `@electric-sql/pglite` package. */
export interface PGliteInstance {
  /** Resolves once it has started. */
  readonly waitReady: Promise<void>;
  /** Hears every notification until the result is called. */
  onNotification(listener: (channel: string, payload: string) => void): () => void;
}

type Serializer = (value: unknown) => string;

interface Instance extends PGliteInstance {
  /** By type, and the built-in ones by name too. */
  parsers?: Record<string, Parser | undefined>;
  serializers?: Record<string, Serializer | undefined>;
  query(sql: string, params: readonly unknown[], options: object): Promise<Answer>;
  exec(sql: string, options: object): Promise<Answer[]>;
  describeQuery(sql: string): Promise<{ queryParams: { dataTypeID: number }[] }>;
  isInTransaction?(): boolean;
}

const BUILT_IN = ["string", "number", "bigint", "json", "boolean", "date", "bytea"];
const asText = (text: string): string => text;
/** `bigint` and `date`, which stay text, and the arrays that are read an item at a time. */
const AS_TEXT = [20, 1082, 1016, 1182, 1115, 1185, 1187, 1017, 719, 1001];

/** Where PGlite's reading differs from `pg`'s. A parser that the user gave it is kept. */
function parsersOf({ parsers = {} }: Instance): Record<number, Parser> {
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: string): unknown } };
  const asPg = {
    1114: parseTimestamp,
    1184: parseTimestamp,
    1186: parseInterval,
    600: parsePoint,
    718: parsePoint,
    ...Buffer && { 17: (text: string) => Buffer.from(text.slice(2), "hex") },
  };
  const builtIn = [undefined, ...BUILT_IN.map((name) => parsers[name])];
  return Object.fromEntries([
    ...Object.entries(asPg).filter(([type]) => builtIn.includes(parsers[type])),
    ...AS_TEXT.map((type) => [type, asText]),
  ]);
}

/** Writes every type as `pg` does, but for one that the user gave a serializer. */
function serializersOf({ serializers = {} }: Instance): object {
  const builtIn = [undefined, ...BUILT_IN.map((name) => serializers[name])];
  return new Proxy({}, {
    get: (_, type: string): Serializer => (value) =>
      Array.isArray(value) || builtIn.includes(serializers[type])
        ? serialize(value)
        : serializers[type]!(value),
  });
}

function engineOf(instance: Instance): Engine {
  const parsers = parsersOf(instance);
  const options = { rowMode: "object", parsers, serializers: serializersOf(instance) };
  return {
    query: async (sql, params) =>
      params.length > 0
        ? await instance.query(sql, params, options)
        : (await instance.exec(sql, options)).at(-1) ?? { rows: [] },
    parameterTypes: async (sql) =>
      (await instance.describeQuery(sql)).queryParams.map(({ dataTypeID }) => dataTypeID),
    parserOf: (type) => parsers[type] ?? instance.parsers?.[type] ?? asText,
  };
}

/** One driver an instance, so that all who share its only connection wait in one line. */
const drivers = new WeakMap<PGliteInstance, SqlDriver>();

function driverOf(instance: Instance): SqlDriver {
  const turns = new Mutex();
  const catalog = new TypeCatalog();
  let engine: Engine;
  /** The SQL that puts back the settings which its owner gave the instance. */
  let settings: string | undefined;
  let users = 0;
  const snapshot = (): Promise<string | undefined> =>
    settingsRestorer(async (sql) => (await engine.query(sql, [])).rows).catch(() => undefined);

  async function connect(): Promise<SqlConnection> {
    await instance.waitReady;
    engine ??= engineOf(instance);
    users++;
    const done = await turns.take();
    settings ??= await snapshot();
    let changed = false;
    return {
      get inTransaction() {
        return instance.isInTransaction?.();
      },
      async run(sql, params) {
        if (!changed && changesSession("postgres", sql, params)) {
          changed = true;
          // Inside a transaction, a "set local" would be taken for a lasting setting.
          if (instance.isInTransaction?.() === false) settings = await snapshot();
        }
        return await catalog.run(engine, sql, params);
      },
      onNotification: (listener) => instance.onNotification(listener),
      async release(broken) {
        // It cannot be closed, so it is cleared of whatever its last user left behind.
        if (broken) await engine.query("rollback", []).catch(ignore);
        if (changed && settings) await engine.query(settings, []).catch(ignore);
        users--;
        done();
      },
    };
  }

  return {
    dialect: "postgres",
    mode: "embedded",
    connect,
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
