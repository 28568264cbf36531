import { sha256 } from "@noble/hashes/sha2.js";
import { KeelsonError, messageOf } from "../core/mod.ts";
import { activeSimulation, checkText, mustBe } from "../internal/mod.ts";
import { type AnySqlDriver, type DatabaseDialect, ignore, type SqlConnection } from "./driver.ts";
import { connect } from "./link.ts";
import { poolerRefusal, sharesSessions } from "./pooler.ts";
import type { Scopes } from "./scopes.ts";

/** A lock or a subscription. It lasts until it is released or its connection is lost. */
export interface Claim extends AsyncDisposable {
  /** Aborts when it ends, for either reason. */
  readonly signal: AbortSignal;
  /** Ends it. Safe to call more than once. */
  release(): Promise<void>;
}

/** A silent connection is probed this often, which also keeps firewalls from forgetting it. */
const PROBE_INTERVAL_MS = 15_000;
/** PostgreSQL cuts a longer name short. */
const MAX_CHANNEL_BYTES = 63;

/** PGlite's one session would be granted every lock, so its locks are kept here. */
const embeddedLocks = new WeakMap<AnySqlDriver, Set<string>>();

function keyOf(name: string): bigint {
  const digest = sha256(new TextEncoder().encode(checkText("name", name)));
  return new DataView(digest.buffer, digest.byteOffset).getBigUint64(0) >> 1n;
}

/** The statements that try for a named lock, answering in a column `won`, and give it up. */
export function lockStatements(
  dialect: DatabaseDialect,
  name: string,
  proxied = false,
): { take: string; free: string } {
  const key = keyOf(name);
  if (proxied) {
    // Only an open transaction keeps a pooler from lending the server's connection to others.
    return {
      take: `begin isolation level read committed;
        set local idle_in_transaction_session_timeout = 0;
        select pg_try_advisory_xact_lock(${key}) as won`,
      free: "rollback",
    };
  }
  if (dialect === "postgres") {
    return {
      take: `select pg_try_advisory_lock(${key}) as won`,
      free: `select pg_advisory_unlock(${key})`,
    };
  }
  // MySQL's locks span the server, and their names are short.
  const scoped = `left(sha2(concat(coalesce(database(), ''), ':${key}'), 256), 60)`;
  return { take: `select get_lock(${scoped}, 0) as won`, free: `select release_lock(${scoped})` };
}

/** The locks and subscriptions of one database. */
export class Claims {
  /** How many connections they hold outside the pool. */
  connections = 0;
  readonly #scopes: Scopes;
  readonly #held = new Set<Claim>();

  constructor(scopes: Scopes) {
    this.#scopes = scopes;
  }

  async tryLock(name: string): Promise<Claim | undefined> {
    const { driver } = this.#scopes;
    const key = keyOf(name);
    if (driver.mode === "embedded") {
      const taken = embeddedLocks.get(driver) ?? new Set();
      if (taken.has(name)) return undefined;
      embeddedLocks.set(driver, taken.add(name));
      return this.#track(() => taken.delete(name)).claim;
    }
    if (driver.dialect === "sqlite") {
      if (!driver.tryLock) throw new TypeError("D1 has no locks; use a store's compareAndSet()");
      this.#scopes.checkRunning();
      const unlock = driver.tryLock(key.toString(16));
      return unlock && this.#track(unlock).claim;
    }
    const statements = () => lockStatements(driver.dialect, name, driver.proxied);
    const [connection, won] = await this.#open(async (connection) => {
      const { take, free } = statements();
      if (Number((await connection.run(take, [])).rows[0].won) === 1) return true;
      if (connection.inTransaction) await connection.run(free, []);
      return false;
    });
    if (won) return this.#keep(connection, statements().free, true);
    await connection.release(false);
    return undefined;
  }

  async listen(
    channel: string,
    listener: (payload: string) => void,
    dedicated: boolean,
  ): Promise<Claim> {
    if (this.#scopes.driver.dialect !== "postgres") {
      throw new TypeError("listen() needs PostgreSQL");
    }
    const { length } = new TextEncoder().encode(checkText("channel", channel));
    if (length > MAX_CHANNEL_BYTES || channel.includes("\0")) {
      throw new RangeError(
        mustBe("channel", `at most ${MAX_CHANNEL_BYTES} bytes, with no NUL`, channel),
      );
    }
    const [connection] = await this.#open(async (connection) => {
      if (this.#scopes.driver.proxied && await sharesSessions(this.#scopes.driver)) {
        throw poolerRefusal("listen() would hear nothing", "Give it a database with a direct URL");
      }
      await connection.run(`listen "${channel.replaceAll('"', '""')}"`, []);
    }, dedicated);
    const unsubscribe = connection.onNotification!((heard, payload) => {
      // A throw would land in the driver's socket handler.
      if (heard === channel) Promise.resolve(payload).then(listener).catch(ignore);
    });
    if (this.#scopes.driver.mode !== "embedded") {
      const claim = this.#keep(connection, "unlisten *", dedicated);
      claim.signal.addEventListener("abort", unsubscribe);
      return claim;
    }
    await connection.release(false);
    return this.#track(unsubscribe).claim;
  }

  async releaseAll(): Promise<void> {
    await Promise.all(Array.from(this.#held, (claim) => claim.release()));
  }

  #open<Value>(
    begin: (connection: SqlConnection) => Promise<Value>,
    dedicated = true,
  ): Promise<[SqlConnection, Value]> {
    this.#scopes.checkRunning();
    return this.#scopes.within({}, async (deadline) => {
      const connection = await connect(this.#scopes.driver, dedicated, deadline);
      try {
        return [connection, await deadline.wait("the query", begin(connection))];
      } catch (error) {
        connection.release(true);
        throw error;
      }
    });
  }

  #keep(connection: SqlConnection, farewell: string, dedicated: boolean): Claim {
    let last: Promise<unknown> = Promise.resolve();
    const run = (sql: string): Promise<unknown> =>
      this.#scopes.within(
        { timeoutMs: PROBE_INTERVAL_MS },
        (deadline) => deadline.wait("the server", last = last.then(() => connection.run(sql, []))),
      );
    const probe = this.#scopes.clock.every(PROBE_INTERVAL_MS, () => run("select 1").catch(lose), {
      background: true,
    });
    const { claim, lose } = this.#track(async (lost) => {
      probe.cancel();
      this.connections -= Number(dedicated);
      // Closing alone would free a lock too, but only some time after release() has resolved.
      const clean = !lost && await run(farewell).then(() => true, () => false);
      await connection.release(!clean);
    });
    this.connections += Number(dedicated);
    connection.onLost?.(lose);
    return claim;
  }

  #track(close: (lost: boolean) => unknown): { claim: Claim; lose(cause: unknown): void } {
    const controller = new AbortController();
    let closing: Promise<void> | undefined;
    const end = (reason?: Error): Promise<void> =>
      closing ??= Promise.resolve().then(async () => {
        this.#held.delete(claim);
        controller.abort(reason);
        await close(reason !== undefined);
      });
    const release = (): Promise<void> => end();
    const claim: Claim = { signal: controller.signal, release, [Symbol.asyncDispose]: release };
    this.#held.add(claim);
    activeSimulation()?.onCrash(release);
    const lose = (cause: unknown): void => {
      const message = `Lost the database connection: ${messageOf(cause)}`;
      end(new KeelsonError("DATABASE_UNAVAILABLE", message, { cause }));
    };
    return { claim, lose };
  }
}
