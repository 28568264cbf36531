import type { Logger, Resource } from "../core/mod.ts";
import { callHook, checkFunction, checkOptions, describeValue, mustBe } from "../internal/mod.ts";
import { Background } from "./background.ts";
import type { JobHandlers } from "./definitions.ts";
import type { JobQueue } from "./queue.ts";
import { Plan, type Schedule, type ScheduleOf, type Tick } from "./schedule.ts";
import { type Settings, settingsByQueue } from "./settings.ts";
import { keepClaim, pause } from "./waiting.ts";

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

/**
 * Enqueues jobs on cron schedules. Run it on every instance: one leads, and the store takes each
 * tick only once.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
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
 * assertEquals((await queue.stats()).waiting, 3);
 * ```
 */
export class Scheduler<Handlers extends JobHandlers = JobHandlers>
  implements Resource, AsyncDisposable {
  readonly #settings: Settings;
  readonly #logger: Logger;
  readonly #plans: Plan[];
  readonly #onError: SchedulerOptions["onError"];
  readonly #service: Background;
  #leading = false;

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
    this.#service = new Background((signal, onReady) =>
      settings.backend.detached(() => this.#campaign(signal, onReady))
    );
  }

  /** Whether this instance is the one that enqueues. */
  get isLeader(): boolean {
    return this.#leading;
  }

  /** The next tick of each schedule that has one, soonest first. */
  upcoming(): Tick[] {
    const nowMs = this.#settings.clock.now();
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
    const fromMs = this.#settings.clock.now() - TRIGGER_LAG_MS;
    const enqueued: Tick[] = [];
    const errors: unknown[] = [];
    for (const plan of this.#plans) {
      await this.#advance({ plan, nextMs: 0 }, fromMs, enqueued).catch((error) => {
        this.#report({ schedule: plan.name, error });
        errors.push(error);
      });
    }
    if (errors.length > 0) throw errors[0];
    return enqueued;
  }

  async #campaign(signal: AbortSignal, onReady: () => void): Promise<void> {
    if (this.#plans.length === 0) return;
    const { backend, clock } = this.#settings;
    const fromMs = clock.now();
    for (const plan of this.#plans) await plan.checkPayload();
    await backend.check();
    // Instances with other schedules elect a leader of their own, or some would never run.
    const lock = `keelson:scheduler:${JSON.stringify(this.#plans.map(({ name }) => name).sort())}`;
    await keepClaim({
      clock,
      signal,
      retryMs: RETRY_MS,
      acquire: async () => {
        const claim = await backend.tryLock(lock);
        if (!claim) onReady();
        return claim;
      },
      use: (held) => this.#lead(held, fromMs, onReady),
      onError: (error) => {
        this.#report({ error });
        onReady();
      },
    });
  }

  async #lead(held: AbortSignal, fromMs: number, onReady: () => void): Promise<void> {
    const { clock } = this.#settings;
    const all = this.#plans.map((plan): Progress => ({ plan, nextMs: -Infinity }));
    this.#leading = true;
    this.#logger.info("leading the schedules");
    while (!held.aborted) {
      for (const progress of all) {
        if (held.aborted || progress.nextMs > clock.now()) continue;
        await this.#advance(progress, fromMs, []).catch((error) => {
          this.#report({ schedule: progress.plan.name, error });
          progress.nextMs = clock.now() + RETRY_MS;
        });
      }
      onReady();
      const waitMs = Math.min(...all.map(({ nextMs }) => nextMs - clock.now()), LONGEST_SLEEP_MS);
      await pause(clock, Math.max(waitMs, 0), held);
    }
    this.#leading = false;
  }

  async #advance(progress: Progress, fromMs: number, enqueued: Tick[]): Promise<void> {
    const { backend, clock } = this.#settings;
    const { plan } = progress;
    progress.doneToMs ??= await backend.openSchedule(plan.name, plan.rule, fromMs);
    const nowMs = clock.now();
    const ticks = plan.due(progress.doneToMs, nowMs);
    const firstMs = plan.next(progress.doneToMs);
    if (firstMs <= nowMs && firstMs !== ticks[0]) {
      this.#logger.warn("missed ticks were skipped", { schedule: plan.name, fromMs: firstMs });
    }
    for (const atMs of ticks) {
      const tick = { schedule: plan.name, atMs };
      const job = await backend.addTick(plan.name, atMs, await plan.jobFor(atMs));
      progress.doneToMs = atMs;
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
