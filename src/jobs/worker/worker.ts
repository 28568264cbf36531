import { KeelsonError } from "../../core/mod.ts";
import { callHook } from "../../internal/mod.ts";
import { backoff } from "../../resilience/mod.ts";
import type { Ending } from "./attempt.ts";
import { type ExchangeReply, type JobSummary, LEASE_EXPIRED, type Wake } from "../backend.ts";
import type { DrainResult } from "../options.ts";
import { Places } from "./places.ts";
import { meterEnding } from "../telemetry.ts";
import type { Settings } from "../settings.ts";
import { Bell, pause } from "../waiting.ts";

const RENEWALS_PER_LEASE = 3;
/** Failures in a row after which a drain or a shutdown stops waiting for the store. */
const PATIENCE = 5;
const LONGEST_RECONNECT_MS = 2000;
/** The longest that a store in this process may keep the event loop from other work. */
const SLICE_MS = 10;
/** How many jobs of busy keys it sets aside in one round trip, when they stand in front. */
const LOOK_AHEAD = 1000;

/**
 * Running jobs, fed by one loop. Each round trip reports what has ended, renews the
 * leases, and claims as many jobs as there are free places.
 */
export class Worker {
  /** The jobs that it has claimed so far. */
  claims = 0;
  readonly #settings: Settings;
  readonly #once: boolean;
  readonly #bell: Bell;
  readonly #places: Places;
  readonly #stopped = new AbortController();
  readonly #result: DrainResult = { completed: 0, retried: 0, dead: 0, released: 0 };
  readonly #largestClaim: number;
  #endings: Ending[] = [];
  #renewAtMs = Infinity;
  /** When to ask whether a running job was cancelled, if nothing else calls for a round trip. */
  #askAtMs = Infinity;
  #lookAhead = 0;
  #failures = 0;
  #busyMs = 0;

  /** With `once`, it ends when nothing is due. */
  constructor(settings: Settings, once: boolean) {
    this.#settings = settings;
    this.#once = once;
    // A server fetches one half of what is held ready while the other half runs.
    const { backend, maxConcurrency, prefetch } = settings;
    this.#largestClaim = backend.blocking
      ? Infinity
      : Math.max(maxConcurrency, Math.ceil((maxConcurrency + prefetch) / 2));
    this.#bell = new Bell(settings.clock);
    this.#places = new Places(settings, (ending) => {
      if (ending) this.#endings.push(ending);
      this.wake();
    });
  }

  readonly wake: Wake = (news) => {
    if (news === "cancelled") this.#askAtMs = -Infinity;
    this.#bell.ring();
  };

  /** Resolves when it has stopped. Only a worker that runs once can reject. */
  async run(): Promise<DrainResult> {
    const { backend, clock, logger, leaseMs, warnUnheard } = this.#settings;
    const maxDelay = Math.min(leaseMs / RENEWALS_PER_LEASE, LONGEST_RECONNECT_MS);
    const waits = backoff({ delay: 50, maxDelay });
    try {
      for (;;) {
        try {
          await backend.reserve(() => this.#loop());
          return this.#result;
        } catch (error) {
          const failures = ++this.#failures;
          if (failures === 1) logger.error("cannot reach the job store", { error });
          // One failure is often a stale connection. A drain tells its caller instead.
          if (failures === 2 && !this.#once) warnUnheard(error);
          if (failures >= PATIENCE && this.#places.held.size === 0) {
            if (this.#once) throw error;
            if (this.#stopping) return this.#result;
          }
          const waitMs = waits.delayMs(failures);
          await (this.#stopping ? clock.sleep(waitMs) : pause(clock, waitMs, this.#stopped.signal));
        }
      }
    } finally {
      this.#stopped.abort();
      this.#places.dispose();
    }
  }

  /** Begins a graceful shutdown. */
  stop(): void {
    if (this.#stopping) return;
    this.#stopped.abort();
    this.#places.close();
    this.wake();
  }

  get #stopping(): boolean {
    return this.#stopped.signal.aborted;
  }

  get #idle(): boolean {
    return this.#places.held.size === 0 && this.#endings.length === 0;
  }

  async #loop(): Promise<void> {
    const { clock, pollMs } = this.#settings;
    while (!(this.#stopping && this.#idle)) {
      const { room } = this.#places;
      const wanted = Math.min(room, this.#largestClaim);
      // A timer can fire a moment early.
      const nowMs = clock.monotonic() + 1;
      const renewing = nowMs >= this.#renewAtMs;
      let waitMs = Infinity;
      if (wanted > 0 || renewing || this.#endings.length > 0 || nowMs >= this.#askAtMs) {
        this.#askAtMs = nowMs + pollMs;
        const { claimed, dueInMs } = await this.#exchange(wanted, renewing);
        const spent = this.#once && wanted > 0 && claimed.length === 0 && dueInMs !== 0;
        if ((this.#stopping || spent) && this.#idle) return;
        if (claimed.length < wanted) waitMs = Math.min(dueInMs ?? Infinity, pollMs);
        else if (wanted < room) this.wake();
      }
      if (this.#busyMs > SLICE_MS) {
        this.#busyMs = 0;
        await pause(clock, 0, this.#stopped.signal);
      }
      if (this.#places.held.size === 0) this.#renewAtMs = this.#askAtMs = Infinity;
      const nextMs = Math.min(this.#renewAtMs, this.#askAtMs);
      await this.#bell.wait(Math.min(waitMs, nextMs - clock.monotonic()));
    }
  }

  async #exchange(wanted: number, renewing: boolean): Promise<ExchangeReply> {
    const { backend, catalog, clock, logger, queues, leaseMs } = this.#settings;
    const endings = this.#endings.slice();
    const held = [...this.#places.held];
    // A transaction can hold PGlite up for longer than a lease, at any moment.
    const renewAll = renewing || (backend.inProcess && backend.kind === "sql");
    const renewed = renewAll ? held.filter(({ lost }) => !lost) : [];
    const sentMs = clock.monotonic();
    const reply = await backend.exchange({
      outcomes: endings.map(({ outcome }) => outcome),
      renew: renewed.map(({ job }) => job),
      names: catalog.runnable,
      queues,
      wanted,
      limits: catalog.limits,
      lookAhead: this.#lookAhead,
      takeSuspect: !held.some(({ job }) => job.suspect),
      leaseMs,
    });
    if (this.#failures > 0) logger.info("reached the job store again");
    this.#failures = 0;
    this.#lookAhead = reply.dueInMs === 0 ? LOOK_AHEAD : 0;
    this.claims += reply.claimed.length;
    this.#endings = this.#endings.slice(endings.length);

    // A store in this process cannot be cut off, so it can be left to say when a lease is lost.
    const leaseEndsMs = backend.inProcess ? Infinity : sentMs + leaseMs;
    const renewAtMs = sentMs + leaseMs / RENEWALS_PER_LEASE;
    this.#renewAtMs = renewAll ? renewAtMs : Math.min(this.#renewAtMs, renewAtMs);
    const honoured = new Set(reply.honoured);
    backend.detached(() => {
      for (const attempt of renewed) {
        if (honoured.has(attempt.job.lease)) attempt.leaseEndsMs = leaseEndsMs;
        else attempt.lose();
      }
      for (const ending of endings) this.#report(ending, honoured.has(ending.job.lease));
      for (const job of reply.buried) {
        this.#count(job, "dead");
        this.#reportFailure(job, new KeelsonError("JOB_LEASE_LOST", LEASE_EXPIRED), true);
      }
      this.#places.cancel(reply.cancelled);
      this.#places.add(reply.claimed, leaseEndsMs);
    });
    if (backend.blocking) this.#busyMs += clock.monotonic() - sentMs;
    return reply;
  }

  #report({ job, outcome: { result }, error }: Ending, honoured: boolean): void {
    if (!honoured) {
      const fields = { id: job.id, name: job.name, attempt: job.attempts, result };
      return this.#settings.logger.warn("job result refused: its lease had ended", fields);
    }
    this.#count(job, result);
    if (result === "retried" || result === "dead") {
      this.#reportFailure(job, error, result === "dead");
    } else if (error !== undefined) {
      this.#settings.logger.warn("job result not kept", { id: job.id, name: job.name, error });
    }
  }

  #count(job: JobSummary, result: keyof DrainResult): void {
    this.#result[result] = (this.#result[result] ?? 0) + 1;
    meterEnding(job, result);
  }

  #reportFailure({ id, name, queue, attempts }: JobSummary, error: unknown, dead: boolean): void {
    const { logger, onError } = this.#settings;
    const failure = { id, name, queue, attempt: attempts, error, dead };
    if (dead) logger.error("job is dead", failure);
    else logger.warn("job failed", failure);
    callHook("onError", onError, failure, logger);
  }
}
