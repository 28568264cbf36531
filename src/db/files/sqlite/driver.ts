import { mkdirSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { activeSimulation } from "../../../internal/mod.ts";
import { ignore, type SqlConnection, type SqlDriver } from "../../driver.ts";
import { Turns } from "../../waiting.ts";
import { tryLockFile } from "../file-lock.ts";
import { SqliteConnection } from "./connection.ts";
import { openEngine } from "./engine.ts";

/** A driver with connections of its own to close. */
export interface SqliteDriver extends SqlDriver<"sqlite"> {
  close(): void;
}

/** SQLite's own wait blocks the event loop, so it is short, and repeated until the timeout. */
const SETTINGS = "pragma busy_timeout = 20; pragma foreign_keys = on; pragma query_only = off";

/** The line of writers for each file that this process has opened. */
const writersByPath = new Map<string, Turns>();

/** A database in memory is its one connection, which can only be cleared, never replaced. */
export function sqliteInMemory(): SqliteDriver {
  const engine = openEngine(":memory:");
  engine.exec(SETTINGS);
  activeSimulation()?.adoptSqlite(engine);
  const [turns, writers] = [new Turns(), new Turns()];
  let users = 0;
  return {
    dialect: "sqlite",
    mode: "embedded",
    async connect() {
      users++;
      const done = await turns.take();
      return new SqliteConnection(engine, writers, (broken) => {
        if (broken && engine.isOpen) {
          engine.exec(engine.isTransaction ? `rollback; ${SETTINGS}` : SETTINGS);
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
export function sqliteFile(given: string, max: number): SqliteDriver {
  mkdirSync(dirname(given), { recursive: true });
  const path = join(realpathSync(dirname(given)), basename(given));
  const writers = writersByPath.get(path) ?? new Turns();
  writersByPath.set(path, writers);
  const idle: DatabaseSync[] = [];
  const waiting: (() => void)[] = [];
  let lent = 0;
  let closed = false;

  function open(): DatabaseSync {
    const engine = openEngine(path);
    engine.exec(SETTINGS);
    return engine;
  }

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
    try {
      const engine = (dedicated ? undefined : idle.pop()) ?? open();
      return new SqliteConnection(engine, writers, (broken) => {
        // A connection with statements yet to be collected stays open, and keeps its locks.
        if (engine.isTransaction) engine.exec("rollback");
        if (broken || dedicated || closed) engine.close();
        else idle.push(engine);
        leave();
      });
    } catch (error) {
      leave();
      throw error;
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
