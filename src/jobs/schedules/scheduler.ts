import type { Logger, Resource } from "../../core/mod.ts";
import {
  callHook,
  checkFunction,
  checkOptions,
  describeValue,
  mustBe,
} from "../../internal/mod.ts";
import { Background } from "../background.ts";
import type { JobHandlers } from "../definitions.ts";
import type { JobQueue } from "../queue.ts";
import { Plan, type Schedule, type ScheduleOf, type Tick } from "./schedule.ts";
import { type Settings, settingsByQueue } from "../settings.ts";
import { observeEnqueue } from "../telemetry.ts";
import { pause } from "../waiting.ts";
import { Leadership } from "./leadership.ts";
import { StoreTime } from "./time.ts";

/** Options for {@linkcode Scheduler}. */
export interface SchedulerOptions<Handlers extends JobHandlers = JobHandlers> {
  /** Takes the jobs, and lends its store, clock and logger. */
  queue: JobQueue<Handlers>;
  /** What to enqueue, and when. */
  schedules: readonly Schedule<NoInfer<Handlers>>[];
  /** Told when a tick cannot be enqueued, or leadership is lost. A job's failures go to the queue. */
  onError?: (failure: ScheduleFailure) => unknown;
}

/** Trouble in a {@linkcode Scheduler}. It tries again by itself. */
export interface ScheduleFailure {
  /** The schedule's name, unless the trouble was with the election. */
  schedule?: string;
  /** What went wrong. */
  error: unknown;
}

/** A schedule, and how far this instance knows it to have got. */
interface Progress {
  plan: Plan;
  doneToMs?: number;
  nextMs: number;
}

const RETRY_MS = 5000;
/** Timers do not follow the wall clock when it is stepped, or when the machine sleeps. */
const LONGEST_SLEEP_MS = 60_000;
/** A cron trigger fires a little after the tick that it stands for. */
const TRIGGER_LAG_MS = 60_000;
/** A schedule that is further ahead than this was moved on by a wrong clock. */
const FURTHEST_AHEAD_MS = 300_000;

/**
 * Enqueues jobs on cron schedules. Run it on every instance: one leads, and the store takes each
 * tick only once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { SimulatedClock } from "@keelson/kit/core";
 * import { JobQueue, memoryJobs, Scheduler } from "@keelson/kit/jobs";
 *
 * const clock = new SimulatedClock();
 * const queue = new JobQueue({ store: memoryJobs({ clock }), handlers: { sync() {} }, clock });
 * await using scheduler = new Scheduler({
 *   queue,
 *   schedules: [{ name: "hourly-sync", cron: "0 * * * *", job: "sync", overlap: true }],
 * });
 * await scheduler.start();
 * await clock.advance("3h");
 * assert.deepEqual((await queue.stats()).waiting, 3);
 * ```
 */
export class Scheduler<Handlers extends JobHandlers = JobHandlers>
  implements Resource, AsyncDisposable {
  readonly #settings: Settings;
  readonly #logger: Logger;
  readonly #plans: Plan[];
  readonly #onError: SchedulerOptions["onError"];
  readonly #service: Background;
  readonly #time: StoreTime;
  readonly #leadership: Leadership;

  /** Checks every schedule, and throws a `RangeError` that names a bad one. */
  constructor(options: SchedulerOptions<Handlers>) {
    checkOptions("Scheduler", options, ["queue", "schedules", "onError"]);
    const { queue, schedules, onError } = options;
    const settings = settingsByQueue.get(queue);
    if (!settings) throw new TypeError(mustBe("queue", "a JobQueue", queue));
    if (!Array.isArray(schedules)) throw new TypeError(mustBe("schedules", "an array", schedules));
    this.#settings = settings;
    this.#logger = settings.logger;
    this.#onError = onError === undefined ? undefined : checkFunction("onError", onError);
    this.#plans = schedules.map((schedule: ScheduleOf) => new Plan(schedule, settings.catalog));
    const twin = this.#plans.find((a) => this.#plans.some((b) => a !== b && a.name === b.name));
    if (twin) throw new RangeError(`Two schedules are named ${describeValue(twin.name)}`);
    this.#time = new StoreTime(settings);
    const names = this.#plans.map(({ name }) => name);
    this.#leadership = new Leadership(settings, names, this.#time);
    this.#service = new Background((signal, onReady) =>
      settings.backend.detached(() => this.#campaign(signal, onReady))
    );
  }

  /** Whether this instance is the one that enqueues. */
  get isLeader(): boolean {
    return this.#leadership.held;
  }

  /** The next tick of each schedule that has one, soonest first. */
  upcoming(): Tick[] {
    const nowMs = this.#time.now();
    return this.#plans.map(({ name, next }) => ({ schedule: name, atMs: next(nowMs) }))
      .filter(({ atMs }) => atMs < Infinity).sort((a, b) => a.atMs - b.atMs);
  }

  /** Stands for election, and enqueues ticks whenever it leads. */
  start(): Promise<void> {
    return this.#service.start();
  }

  /** Stops enqueueing, and lets another instance lead. */
  stop(): Promise<void> {
    return this.#service.stop();
  }

  /** The same as {@linkcode Scheduler.stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** Enqueues what is due now, with no election, and returns those ticks. For cron triggers. */
  async enqueueDue(): Promise<Tick[]> {
    await this.#time.sync().catch((error) => {
      this.#report({ error });
      throw error;
    });
    const nowMs = this.#time.ofTrigger();
    const enqueued: Tick[] = [];
    const errors: unknown[] = [];
    for (const plan of this.#plans) {
      await this.#advance({ plan, nextMs: 0 }, nowMs - TRIGGER_LAG_MS, nowMs, enqueued).catch(
        (error) => {
          this.#report({ schedule: plan.name, error });
          errors.push(error);
        },
      );
    }
    if (errors.length > 0) throw errors[0];
    return enqueued;
  }

  async #campaign(signal: AbortSignal, onReady: () => void): Promise<void> {
    if (this.#plans.length === 0) return;
    const { backend, warnUnheard } = this.#settings;
    for (const plan of this.#plans) await plan.checkPayload();
    await backend.check();
    await this.#time.sync();
    const fromMs = this.#time.now();
    await this.#leadership.campaign(signal, {
      lead: (held) => this.#lead(held, fromMs, onReady),
      onFollow: onReady,
      onError: (error, failures) => {
        this.#report({ error });
        if (failures === 2 && !this.#onError) warnUnheard(error);
        onReady();
      },
    });
  }

  async #lead(held: AbortSignal, fromMs: number, onReady: () => void): Promise<void> {
    const time = this.#time;
    const all = this.#plans.map((plan): Progress => ({ plan, nextMs: -Infinity }));
    this.#logger.info("leading the schedules");
    while (!held.aborted) {
      for (const progress of all) {
        // The clock has been put back.
        if (progress.doneToMs! > time.now() + FURTHEST_AHEAD_MS) {
          Object.assign(progress, { doneToMs: undefined, nextMs: -Infinity });
        }
        if (held.aborted || progress.nextMs > time.now()) continue;
        await this.#advance(progress, fromMs, time.now(), []).catch((error) => {
          this.#report({ schedule: progress.plan.name, error });
          progress.nextMs = time.now() + RETRY_MS;
        });
      }
      onReady();
      const waitMs = Math.min(...all.map(({ nextMs }) => nextMs - time.now()), LONGEST_SLEEP_MS);
      await pause(this.#settings.clock, Math.max(waitMs, 0), held);
    }
  }

  /** How far a schedule has got, which is never far into the future. */
  async #open({ name, rule }: Plan, fromMs: number): Promise<number> {
    const { backend } = this.#settings;
    const doneToMs = await backend.openSchedule(name, rule, fromMs);
    const nowMs = this.#time.now();
    if (doneToMs <= nowMs + FURTHEST_AHEAD_MS) return doneToMs;
    this.#logger.warn("a wrong clock had moved a schedule on", { schedule: name, doneToMs });
    await backend.rewindSchedule(name, doneToMs, nowMs);
    return nowMs;
  }

  async #advance(
    progress: Progress,
    fromMs: number,
    nowMs: number,
    enqueued: Tick[],
  ): Promise<void> {
    const { backend } = this.#settings;
    const { plan } = progress;
    progress.doneToMs ??= await this.#open(plan, fromMs);
    const ticks = plan.due(progress.doneToMs, nowMs);
    const firstMs = plan.next(progress.doneToMs);
    if (firstMs <= nowMs && firstMs !== ticks[0]) {
      this.#logger.warn("missed ticks were skipped", { schedule: plan.name, fromMs: firstMs });
    }
    for (const atMs of ticks) {
      if (atMs <= progress.doneToMs) continue;
      const tick = { schedule: plan.name, atMs };
      const jobs = [await plan.jobFor(atMs)];
      const [job] = await observeEnqueue(jobs, () => backend.addTick(plan.name, atMs, jobs[0]));
      // If the store refuses the tick, another instance has moved the schedule on.
      progress.doneToMs = job ? atMs : await this.#open(plan, fromMs);
      if (job?.created) enqueued.push(tick);
      else if (job) this.#logger.warn("tick skipped: the last run is unfinished", tick);
    }
    progress.doneToMs = Math.max(progress.doneToMs, nowMs);
    progress.nextMs = plan.next(progress.doneToMs);
  }

  #report(failure: ScheduleFailure): void {
    this.#logger.error("scheduling failed", { ...failure });
    callHook("onError", this.#onError, failure, this.#logger);
  }
}
