import { type Clock, formatDuration, hasCode, TimeoutError } from "../../core/mod.ts";
import { lockStatements } from "../claims.ts";
import { type AnyDatabase, dialectOf } from "../database.ts";
import { ignore } from "../driver.ts";
import { poolerRefusal } from "../pooler.ts";

/** The right to migrate. */
export interface MigrationLock {
  /** Aborts if a lock that has a connection of its own is lost. */
  signal?: AbortSignal;
  release(): unknown;
}

const NAME = "keelson:migrations";
const POLL_MS = 100;

async function tryLock(db: AnyDatabase): Promise<MigrationLock | undefined> {
  const dialect = dialectOf(db);
  if (dialect === "sqlite") {
    // Where there is no lock to take, the history's primary key lets each step through once.
    return db.driver.tryLock && !db.inTransaction ? await db.tryLock(NAME) : { release: ignore };
  }
  if (db.driver.proxied) return await lockBehindProxy(db);
  const { take, free } = lockStatements(dialect, NAME);
  if (Number((await db.one(take)).won) === 1) return { release: () => db.exec(free).catch(ignore) };
}

/** The lock keeps one of the pooler's server connections, and the migrations need another. */
async function lockBehindProxy(db: AnyDatabase): Promise<MigrationLock | undefined> {
  const claim = await db.tryLock(NAME);
  try {
    if (claim) await db.ping();
    return claim;
  } catch (error) {
    await claim!.release();
    if (!hasCode(error, "TIMEOUT")) throw error;
    throw poolerRefusal(
      "Migrations need two server connections",
      "Raise its pool size, or migrate with a direct URL",
    );
  }
}

/** Runs `work` on a connection of its own, while no other instance migrates. */
export function whileLocked<Value>(
  db: AnyDatabase,
  { clock, timeoutMs }: { clock: Clock; timeoutMs: number },
  work: (signal?: AbortSignal) => Promise<Value>,
): Promise<Value> {
  // SQLite has one writer, so another connection would wait for the caller's transaction.
  const dedicated = !(dialectOf(db) === "sqlite" && db.inTransaction);
  return db.session(async () => {
    const deadlineMs = clock.monotonic() + timeoutMs;
    // The first connection shows whether there is a pooler.
    await db.ping();
    let lock;
    // Polled: a session blocked on the lock would deadlock with "create index concurrently".
    while (!(lock = await tryLock(db))) {
      if (clock.monotonic() >= deadlineMs) {
        const waited = formatDuration(timeoutMs);
        throw new TimeoutError(`Another instance is still migrating after ${waited}`);
      }
      await clock.sleep(POLL_MS);
    }
    try {
      return await work(lock.signal);
    } finally {
      await lock.release();
    }
  }, { dedicated });
}
