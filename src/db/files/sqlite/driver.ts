import { mkdirSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { messageOf } from "../../../core/mod.ts";
import { activeSimulation, mustBe } from "../../../internal/mod.ts";
import { ignore, type SqlConnection, type SqlDriver } from "../../driver.ts";
import { Mutex } from "../../waiting.ts";
import { tryLockFile } from "../file-lock.ts";
import { SqliteConnection } from "./connection.ts";
import { openEngine } from "./engine.ts";
import { FileWriters } from "./writers.ts";

/** A driver with connections of its own to close. */
export interface SqliteDriver extends SqlDriver<"sqlite"> {
  close(): void;
}

type Pragmas = Readonly<Record<string, string | number>>;

const DEFAULTS = {
  // SQLite's own wait blocks the event loop, so it is short, and repeated until the timeout.
  busy_timeout: 20,
  journal_mode: "wal",
  synchronous: "full",
  foreign_keys: "on",
  query_only: "off",
};

function settingsOf(pragmas: Pragmas = {}): string {
  return Object.entries({ ...DEFAULTS, ...pragmas }).map(([name, value]) => {
    if (/^\w+$/.test(name) && /^-?\w+$/.test(String(value))) return `pragma ${name} = ${value}`;
    throw new RangeError(mustBe(`sqlitePragmas.${name}`, "a word or a whole number", value));
  }).join("; ");
}

/** The line of writers for each file that this process has opened. */
const writersByPath = new Map<string, Mutex>();

/** The file, or `":memory:"`, that a `sqlite:` URL names. Any other URL gives `undefined`. */
export function sqlitePath(url: string): string | undefined {
  // sqlite:///var/shop.db and sqlite://shop.db are as common as the plain forms.
  const path = /^sqlite3?:(?:\/\/)?(.*)$/is.exec(url.trim())?.[1];
  if (path === undefined || (path !== "" && !/\?|^[^/]+:[^/]*@/.test(path))) return path;
  throw new RangeError("A SQLite URL is sqlite:PATH or sqlite::memory:, with no host or query");
}

/** A database in memory is its one connection, which can only be cleared, never replaced. */
export function sqliteInMemory(pragmas?: Pragmas): SqliteDriver {
  const settings = settingsOf(pragmas);
  const engine = openEngine(":memory:");
  engine.exec(settings);
  activeSimulation()?.adoptSqlite(engine);
  const [turns, writers] = [new Mutex(), new Mutex()];
  let users = 0;
  return {
    dialect: "sqlite",
    mode: "embedded",
    async connect() {
      users++;
      const done = await turns.take();
      return new SqliteConnection(engine, writers, (broken) => {
        if (broken && engine.isOpen) {
          engine.exec(engine.isTransaction ? `rollback; ${settings}` : settings);
        }
        users--;
        done();
      });
    },
    health: () => ({ open: 1, idle: users ? 0 : 1, waiting: Math.max(users - 1, 0), max: 1 }),
    close: () => void (engine.isOpen && engine.close()),
  };
}

/** A pool of connections to one file, so that reads go on while a transaction is open. */
export function sqliteFile(given: string, max: number, pragmas?: Pragmas): SqliteDriver {
  const settings = settingsOf(pragmas);
  mkdirSync(dirname(given), { recursive: true });
  const path = join(realpathSync(dirname(given)), basename(given));
  const writers = writersByPath.get(path) ?? new FileWriters();
  writersByPath.set(path, writers);
  const idle: DatabaseSync[] = [];
  const waiting: (() => void)[] = [];
  let lent = 0;
  let closed = false;

  function vacate(): void {
    const next = waiting.shift();
    if (next) next();
    else lent--;
  }

  async function connect(dedicated: boolean): Promise<SqlConnection> {
    if (!dedicated) {
      if (lent < max) lent++;
      else await new Promise<void>((resolve) => waiting.push(resolve));
    }
    const leave = dedicated ? ignore : vacate;
    let connection: SqlConnection | undefined;
    try {
      const kept = dedicated ? undefined : idle.pop();
      const engine = kept ?? openEngine(path);
      connection = new SqliteConnection(engine, writers, (broken) => {
        // A connection with statements yet to be collected stays open, and keeps its locks.
        if (engine.isTransaction) engine.exec("rollback");
        if (broken || dedicated || closed) engine.close();
        else idle.push(engine);
        leave();
      });
      if (!kept) await connection.run(settings, []);
      return connection;
    } catch (cause) {
      if (connection) connection.release(true);
      else leave();
      throw new Error(`${path}: ${messageOf(cause)}`, { cause });
    }
  }

  return {
    dialect: "sqlite",
    mode: "pool",
    connect,
    tryLock: (key) => tryLockFile(join(`${realpathSync(path)}-locks`, key)),
    health: () => ({ open: lent + idle.length, idle: idle.length, waiting: waiting.length, max }),
    close() {
      closed = true;
      for (const engine of idle.splice(0)) engine.close();
    },
  };
}
