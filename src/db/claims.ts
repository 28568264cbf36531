import { sha256 } from "@noble/hashes/sha2.js";
import { KeelsonError, messageOf } from "../core/mod.ts";
import { activeSimulation, checkText, mustBe } from "../internal/mod.ts";
import {
  type AnySqlDriver,
  type DatabaseDialect,
  ignore,
  type SqlConnection,
  type SqlResult,
} from "./driver.ts";
import { connect } from "./link.ts";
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
): { take: string; free: string } {
  const key = keyOf(name);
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
  readonly #scopes: Scopes;
  readonly #held = new Set<Claim>();

  constructor(scopes: Scopes) {
    this.#scopes = scopes;
  }

  async tryLock(name: string): Promise<Claim | undefined> {
    const { driver } = this.#scopes;
    const { take, free } = lockStatements(driver.dialect, name);
    if (driver.mode === "embedded") {
      const taken = embeddedLocks.get(driver) ?? new Set();
      if (taken.has(name)) return undefined;
      embeddedLocks.set(driver, taken.add(name));
      return this.#track(() => taken.delete(name)).claim;
    }
    if (driver.dialect === "sqlite") {
      if (!driver.tryLock) throw new TypeError("D1 has no locks; use a store's compareAndSet()");
      this.#scopes.checkRunning();
      const unlock = driver.tryLock(keyOf(name).toString(16));
      return unlock && this.#track(unlock).claim;
    }
    const [connection, { rows }] = await this.#open(take);
    if (Number(rows[0].won) === 1) return this.#keep(connection, free);
    await connection.release(false);
    return undefined;
  }

  async listen(channel: string, listener: (payload: string) => void): Promise<Claim> {
    if (this.#scopes.driver.dialect !== "postgres") {
      throw new TypeError("listen() needs PostgreSQL");
    }
    if (!/^[a-z_][a-z0-9_]{0,62}$/.test(checkText("channel", channel))) {
      throw new RangeError(mustBe("channel", "up to 63 of a-z, 0-9 and _", channel));
    }
    const [connection] = await this.#open(`listen "${channel}"`);
    const unsubscribe = connection.onNotification!((heard, payload) => {
      // A throw would land in the driver's socket handler.
      if (heard === channel) Promise.resolve(payload).then(listener).catch(ignore);
    });
    if (this.#scopes.driver.mode !== "embedded") return this.#keep(connection, "unlisten *");
    await connection.release(false);
    return this.#track(unsubscribe).claim;
  }

  async releaseAll(): Promise<void> {
    await Promise.all(Array.from(this.#held, (claim) => claim.release()));
  }

  #open(sql: string): Promise<[SqlConnection, SqlResult]> {
    this.#scopes.checkRunning();
    return this.#scopes.within({}, async (deadline) => {
      const connection = await connect(this.#scopes.driver, true, deadline);
      try {
        return [connection, await deadline.wait("the query", connection.run(sql, []))];
      } catch (error) {
        connection.release(true);
        throw error;
      }
    });
  }

  #keep(connection: SqlConnection, farewell: string): Claim {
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
      // Closing alone would free a lock too, but only some time after release() has resolved.
      const clean = !lost && await run(farewell).then(() => true, () => false);
      await connection.release(!clean);
    });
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
