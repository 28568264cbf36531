import { sha256 } from "@noble/hashes/sha2.js";
import { type Duration, messageOf, type Resource, type Timer } from "../../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkInteger,
  checkOptions,
  Heartbeat,
  mustBe,
  parsePositiveDuration,
  waitUntil,
} from "../../internal/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import type { Store } from "../../store/mod.ts";
import { type Guard, jailOf } from "../guard.ts";
import type { Reporter } from "../reporter.ts";
import { Exchange } from "./exchange.ts";
import { isUnreadable, Keeper } from "./keeper.ts";
import { Outbox } from "./outbox.ts";

/** Options for {@linkcode SharedGuard}. */
export interface SharedGuardOptions {
  /** The store that all instances use. Give each guard of a service a `scope` of its own. */
  store: Store;
  /** How often to look for other instances' bans. Default: `"1s"`. */
  interval?: Duration;
  /** How often to read all bans, to find one whose maker died half way. Default: `"10m"`. */
  reloadInterval?: Duration;
  /** How long one store operation may take. Default: `"2s"`. */
  timeout?: Duration;
  /** The most clients with bans waiting to be written, and with failures. Default: 10,000. */
  maxPending?: number;
}

const POLL_MS = 10;
/** Without a timer, requests pay for each try, so a store that is down is tried less often. */
const INTERVALS_BETWEEN_RETRIES = 10;

/** A number for an account that all instances agree on, so that its name is never stored. */
function sharedTag(account: string): number {
  return sha256(new TextEncoder().encode(account)).subarray(0, 6)
    .reduce((tag, byte) => tag * 256 + byte, 0) + 1;
}

/**
 * Shares a guard's bans and failures with other instances through a store. The guard itself stays
 * local and synchronous, and goes on working when the store is down.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Guard } from "@keelson/kit/ipguard";
 * import { SharedGuard } from "@keelson/kit/ipguard/shared";
 * import { memoryStore } from "@keelson/kit/store";
 *
 * const store = memoryStore();
 * const [here, there] = [new Guard(), new Guard()];
 * here.ban("192.0.2.1", "1h");
 * await new SharedGuard(here, { store }).sync();
 * await new SharedGuard(there, { store }).sync();
 * assert(there.check("192.0.2.1").blocked);
 * ```
 */
export class SharedGuard implements Resource, AsyncDisposable {
  readonly #reporter: Reporter;
  readonly #outbox: Outbox;
  readonly #exchange: Exchange;
  readonly #intervalMs: number;
  #timer: Timer | undefined;
  /** The round under way, and the one that is to follow it. */
  #running: { outcome: Promise<boolean>; heartbeat: Heartbeat | undefined } | undefined;
  #next: Promise<boolean> | undefined;
  #roundsBegun = 0;
  #roundsEnded = 0;
  #roundAtMs = -Infinity;
  #healthy = true;

  /** Begins to note what happens in `guard`. Nothing is read or written yet. */
  constructor(guard: Guard, options: SharedGuardOptions) {
    const known = ["store", "interval", "reloadInterval", "timeout", "maxPending"] as const;
    const { store, interval = "1s", reloadInterval = "10m", timeout: limit = "2s", maxPending } =
      checkOptions("SharedGuard", options, known);
    const jail = jailOf(guard);
    if (typeof store?.scope !== "function") throw new TypeError(mustBe("store", "a Store", store));
    if (jail.follower) throw new TypeError("The guard is already shared");
    const { clock } = this.#reporter = jail.reporter;
    this.#intervalMs = parsePositiveDuration(interval, "interval");
    this.#outbox = new Outbox(
      jail.reporter,
      checkInteger("maxPending", maxPending ?? 10_000, { min: 1 }),
      () => this.#timer && this.#healthy && this.sync(),
    );
    this.#exchange = new Exchange(
      jail,
      this.#outbox,
      new Keeper(store, timeout(limit, { clock }), (cause) => {
        const message = `A shared record was skipped. ${messageOf(cause)}`;
        jail.reporter.warn({ code: "STORE_UNREADABLE", message, cause });
      }),
      parsePositiveDuration(reloadInterval, "reloadInterval"),
    );
    jail.follower = this.#outbox;
    jail.tagOf = sharedTag;
  }

  /** Whether the last exchange with the store went through. */
  get healthy(): boolean {
    return this.#healthy && this.#roundsEnded > 0;
  }

  /** Loads the stored bans, and from then on keeps in step. A store that is down only warns. */
  async start(): Promise<void> {
    const tick = (): unknown => this.sync();
    this.#timer ??= this.#reporter.clock.every(this.#intervalMs, tick, { background: true });
    await this.sync();
  }

  /** Stops keeping in step, after writing what still waits. */
  async stop(): Promise<void> {
    this.#timer?.cancel();
    this.#timer = undefined;
    await (this.#outbox.size > 0 ? this.sync() : this.#next ?? this.#running?.outcome);
  }

  /** Stops it. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Writes what happened here, reads what happened elsewhere, and says whether both worked. */
  sync(): Promise<boolean> {
    if (this.#running?.heartbeat?.lost) this.#running = this.#next = undefined;
    return this.#next ??= Promise.resolve(this.#running?.outcome).then(() => {
      const running = {
        heartbeat: Heartbeat.start(this.#reporter.clock, () => {}),
        outcome: this.#next!,
      };
      this.#running = running;
      this.#next = undefined;
      return this.#round().finally(() => {
        running.heartbeat?.stop();
        if (this.#running === running) this.#running = undefined;
      });
    });
  }

  /**
   * Keeps in step from within requests, in place of {@linkcode SharedGuard.start}, where nothing
   * runs between them: on Workers and Lambda. Put it before `ipguard`.
   */
  middleware(): AnyMiddleware {
    return anyMiddleware(async (c, next) => {
      if (this.#timer) return next();
      const isOlder = (intervals: number): boolean =>
        this.#reporter.clock.monotonic() - this.#roundAtMs >= intervals * this.#intervalMs;
      if (this.#healthy && isOlder(2)) {
        const caughtUp = this.#untilEnded(this.#roundsEnded + 1);
        // The round must outlive a client that hangs up, as other requests wait for it too.
        waitUntil(c, caughtUp);
        await caughtUp;
      }
      await next();
      const hasNews = this.#healthy && this.#outbox.size > 0;
      const due = this.#idle && isOlder(this.#healthy ? 1 : INTERVALS_BETWEEN_RETRIES);
      if (hasNews || due) await waitUntil(c, this.#untilEnded(this.#roundsBegun + 1));
    });
  }

  get #idle(): boolean {
    return this.#running?.heartbeat?.lost ?? !(this.#running ?? this.#next);
  }

  /** Polls, since on Workers what follows another request's promise runs in that request. */
  async #untilEnded(round: number): Promise<void> {
    while (this.#roundsEnded < round) {
      await (this.#idle ? this.sync() : this.#reporter.clock.sleep(POLL_MS));
    }
  }

  async #round(): Promise<boolean> {
    const round = ++this.#roundsBegun;
    const startMs = this.#reporter.clock.monotonic();
    try {
      await this.#exchange.round();
      if (!this.#healthy) this.#reporter.settings.logger.info("guard store is back");
      return this.#healthy = true;
    } catch (cause) {
      const message = `Bans are not being shared, and hold only here: ${messageOf(cause)}`;
      const code = isUnreadable(cause) ? "STORE_UNREADABLE" : "STORE_FAILED";
      this.#reporter.warn({ code, message, cause });
      return this.#healthy = false;
    } finally {
      this.#roundsEnded = Math.max(this.#roundsEnded, round);
      this.#roundAtMs = startMs;
    }
  }
}
