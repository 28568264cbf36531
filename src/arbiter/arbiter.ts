import {
  type Duration,
  formatDuration,
  type Resource,
  TimeoutError,
  type Timer,
} from "../core/mod.ts";
import { abortable, checkFunction, checkOptions, isThenable } from "../internal/mod.ts";
import type { RateLimiter } from "../resilience/mod.ts";
import { traced } from "../telemetry/mod.ts";
import { invalid, refusalOf, stopped, waitedTooLong } from "./errors.ts";
import { identityOf } from "./keys.ts";
import { KeyLanes } from "./lanes.ts";
import { Meter } from "./meter.ts";
import {
  type ArbiterContext,
  type ArbiterOptions,
  maxWaitOf,
  type Settings,
  settingsOf,
} from "./options.ts";
import { type Ticket, TicketContext } from "./ticket.ts";

/** Options for {@linkcode Arbiter.run}. */
export interface ArbiterRunOptions {
  /** Withdraws a request that has not started, and is passed on to one that has. */
  signal?: AbortSignal;
  /** Replaces the arbiter's `maxWait`. */
  maxWait?: Duration;
}

/**
 * Runs one request at a time for each key, and drops those that are invalid or superseded.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Arbiter } from "@keelson/kit/arbiter";
 *
 * const arbiter = new Arbiter({
 *   key: (update: { id: string; version: number }) => update.id,
 *   supersedes: (update, other) => update.version > other.version,
 * });
 * const saved: number[] = [];
 * await Promise.allSettled(
 *   [1, 2, 2, 3].map((version) => arbiter.run({ id: "a", version }, () => saved.push(version))),
 * );
 * assert.deepEqual(saved, [1, 3]);
 * ```
 */
export class Arbiter<Request, Key = unknown> implements Resource, AsyncDisposable {
  readonly #settings: Settings<Request>;
  readonly #lanes: KeyLanes<Request>;
  readonly #spanName: string;
  #open = true;
  #draining: Promise<void> | undefined;

  /** Makes an arbiter, which takes requests at once. */
  constructor(options: ArbiterOptions<Request, Key>) {
    this.#settings = settingsOf(options);
    this.#lanes = new KeyLanes(this.#settings);
    this.#spanName = `arbiter ${this.#settings.name}`;
  }

  /** The keys that have a request in hand. An idle key is forgotten. */
  get keys(): number {
    return this.#lanes.keys;
  }

  /** The requests that hold their key. */
  get running(): number {
    return this.#lanes.running;
  }

  /** The requests that wait for their key, or for their first verdict. */
  get waiting(): number {
    return this.#lanes.size - this.#lanes.running;
  }

  /** Runs `work` when the request's turn comes, and gives its value. Rejects if it is dropped. */
  async run<Value>(
    request: Request,
    work: (context: ArbiterContext) => Value | PromiseLike<Value>,
    options?: ArbiterRunOptions,
  ): Promise<Value> {
    checkFunction("work", work);
    if (options instanceof AbortSignal) throw new TypeError("Pass the signal as { signal }");
    const signal = options && checkOptions("Arbiter.run", options, ["signal", "maxWait"]).signal;
    const maxWaitMs = (options && maxWaitOf(options)) ?? this.#settings.maxWaitMs;
    signal?.throwIfAborted();
    const { finalize, limiter, clock } = this.#settings;
    const ticket = this.#enter(request);
    const context = new TicketContext(ticket);
    const cancel = signal && (() => this.#lanes.interrupt(ticket, "cancelled", signal.reason));
    let deadline: Timer | undefined;
    let failure: unknown;
    try {
      if (maxWaitMs !== undefined) {
        const giveUp = () => this.#lanes.interrupt(ticket, "refused", waitedTooLong(maxWaitMs));
        deadline = clock.after(maxWaitMs, giveUp);
      }
      signal?.addEventListener("abort", cancel!);
      const { releases } = ticket.lane;
      // Awaited only when there is something to wait for, so that an idle key is taken at once.
      let pending = this.#validate(ticket, context);
      if (pending) await pending;
      this.#lanes.admit(ticket);
      if (ticket.place === "arriving" || ticket.place === "waiting") {
        await new Promise<void>((resolve) => ticket.wake = resolve);
      }
      ticket.throwIfRefused();
      pending = ticket.lane.releases === releases ? undefined : this.#validate(ticket, context);
      if (pending) await pending;
      if (limiter && await this.#waitedForTokens(limiter, ticket)) {
        await this.#validate(ticket, context);
      }
      ticket.throwIfRefused();

      deadline?.cancel();
      ticket.outcome = "failed";
      ticket.meter?.startWork();
      const value = await traced(this.#spanName, () => work(context));
      // A cancellation is too late now: the work has had its effect, so it is recorded.
      if (finalize) await finalize(request, value);
      ticket.outcome = "done";
      return value;
    } catch (error) {
      if (ticket.refusal && error === ticket.refusal.error) ticket.outcome = ticket.refusal.outcome;
      throw failure = error;
    } finally {
      deadline?.cancel();
      this.#lanes.leave(ticket);
      ticket.heartbeat?.stop();
      signal?.removeEventListener("abort", cancel!);
      ticket.meter?.end(ticket.outcome, failure);
    }
  }

  /** Takes requests again after `stop()`. A new arbiter needs no start. */
  async start(): Promise<void> {
    if (this.#draining) await this.#draining.catch(() => {});
    this.#open = true;
  }

  /**
   * Refuses new requests, and resolves when those in hand have ended. After `shutdownTimeout` it drops
   * the waiters, aborts the signals of running work, and rejects with a `TimeoutError`.
   */
  stop(): Promise<void> {
    this.#open = false;
    if (this.#lanes.size === 0) return Promise.resolve();
    return this.#draining ??= this.#drain().finally(() => this.#draining = undefined);
  }

  /** The same as {@linkcode Arbiter.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #enter(request: Request): Ticket<Request> {
    const key = this.#settings.key(request);
    const identity = identityOf(key);
    const meter = Meter.start(this.#settings, key);
    try {
      if (!this.#open) throw stopped();
      return this.#lanes.enter(identity, request, meter);
    } catch (error) {
      meter?.end(this.#open ? "refused" : "stopped", error);
      throw error;
    }
  }

  /** Throws, or gives a promise that rejects, unless the request is valid. */
  #validate(ticket: Ticket<Request>, context: ArbiterContext): Promise<void> | undefined {
    const { valid } = this.#settings;
    if (valid === undefined) return undefined;
    ticket.outcome = "invalid";
    const verdict = valid(ticket.request, context);
    if (isThenable(verdict)) return awaitVerdict(verdict, ticket);
    if (verdict !== true) throw refusalOf("valid", verdict, invalid);
  }

  async #waitedForTokens(limiter: RateLimiter, ticket: Ticket<Request>): Promise<boolean> {
    ticket.outcome = "refused";
    const asked = this.#settings.weight?.(ticket.request) ?? 1;
    const weight = isThenable(asked)
      ? await abortable(Promise.resolve(asked), ticket.signal)
      : asked;
    let granted = false;
    const grant = limiter.run(() => granted = true, { signal: ticket.signal, weight });
    const waited = !granted || isThenable(asked);
    await grant;
    return waited;
  }

  #drain(): Promise<void> {
    const { clock, shutdownTimeoutMs } = this.#settings;
    const lanes = this.#lanes;
    return new Promise((resolve, reject) => {
      const timer = clock.after(shutdownTimeoutMs, () => {
        const limit = formatDuration(shutdownTimeoutMs);
        reject(new TimeoutError(`${lanes.size} requests had not ended after ${limit}`));
        const error = stopped();
        for (const ticket of lanes.tickets()) lanes.interrupt(ticket, "stopped", error);
      });
      lanes.onEmpty = () => {
        lanes.onEmpty = undefined;
        timer.cancel();
        resolve();
      };
    });
  }
}

/** Ends early if the request is withdrawn, whether or not `valid` heeds its signal. */
async function awaitVerdict<Request>(
  pending: PromiseLike<unknown>,
  ticket: Ticket<Request>,
): Promise<void> {
  const verdict = await new Promise((resolve, reject) => {
    ticket.wake = () => resolve(undefined);
    pending.then(resolve, reject);
    if (ticket.refusal) ticket.wake();
  });
  ticket.throwIfRefused();
  if (verdict !== true) throw refusalOf("valid", verdict, invalid);
}
