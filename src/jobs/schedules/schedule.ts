import type { Duration } from "../../core/mod.ts";
import { checkBoolean, checkOptions, describeValue, parseDuration } from "../../internal/mod.ts";
import type { NewJob } from "../backend.ts";
import type { Catalog } from "../catalog.ts";
import { checkName } from "../values.ts";
import { type NextTick, parseCron } from "./cron.ts";
import type { EnqueueOptions, JobHandlers, PayloadOf } from "../definitions.ts";

/** One moment at which a schedule is due. */
export interface Tick {
  /** The schedule's name. */
  schedule: string;
  /** When it was due. */
  atMs: number;
}

/** A schedule of one job. */
export interface ScheduleOf<Name extends string = string, Payload = unknown> {
  /** Names it in the store, so it must stay the same between releases. */
  name: string;
  /** A cron expression, a nickname such as `"@daily"`, or `"@every 5m"`. */
  cron: string;
  /** The job to enqueue. */
  job: Name;
  /** The job's payload, or a function that makes it for each tick. */
  payload?: Payload | ((tick: Tick) => Payload | Promise<Payload>);
  /** The zone that `cron` is read in. Default: `"UTC"`. */
  timeZone?: string;
  /** Enqueues a tick even while an earlier one's job is unfinished. Default: false. */
  overlap?: boolean;
  /** How late a missed tick may still be enqueued, from `"1s"`. Default: `"1h"`. */
  catchUp?: Duration;
  /** Replaces the job's queue. */
  queue?: string;
  /** Replaces the job's priority. */
  priority?: number;
}

/** A schedule of any of a queue's jobs. */
export type Schedule<Handlers extends JobHandlers = JobHandlers> = {
  [Name in keyof Handlers & string]: ScheduleOf<Name, PayloadOf<Handlers[Name]>>;
}[keyof Handlers & string];

const OPTIONS = [
  "name",
  "cron",
  "job",
  "payload",
  "timeZone",
  "overlap",
  "catchUp",
  "queue",
  "priority",
] as const;
const MAX_CATCH_UP_TICKS = 1000;
/** Every timer is a little late. */
const SHORTEST_CATCH_UP_MS = 1000;

/** A schedule that has been checked. */
export class Plan {
  readonly name: string;
  /** Changes when the ticks do. */
  readonly rule: string;
  readonly next: NextTick;
  readonly #schedule: ScheduleOf;
  readonly #catalog: Catalog;
  readonly #options: EnqueueOptions;
  readonly #catchUpMs: number;
  readonly #maxTicks: number;

  constructor(schedule: ScheduleOf, catalog: Catalog) {
    const { name, cron, timeZone = "UTC", queue, priority, payload } = checkOptions(
      "A schedule",
      schedule,
      OPTIONS,
    );
    const overlap = checkBoolean("overlap", schedule.overlap ?? false);
    this.name = checkName("A schedule's name", name);
    this.next = parseCron(`the schedule ${describeValue(name)}`, cron, timeZone);
    this.rule = `${cron.trim()} ${timeZone}`;
    this.#schedule = schedule;
    this.#catalog = catalog;
    this.#options = { queue, priority, uniqueKey: overlap ? undefined : `schedule:${name}` };
    this.#maxTicks = overlap ? MAX_CATCH_UP_TICKS : 1;
    const catchUpMs = parseDuration(schedule.catchUp ?? "1h", "catchUp");
    this.#catchUpMs = Math.max(catchUpMs, SHORTEST_CATCH_UP_MS);
    catalog.draft(schedule.job, typeof payload === "function" ? null : payload, this.#options);
  }

  /** The ticks to enqueue now, of those after `doneToMs`. */
  due(doneToMs: number, nowMs: number): number[] {
    const ticks: number[] = [];
    let atMs = Math.max(doneToMs, nowMs - this.#catchUpMs - 1);
    while ((atMs = this.next(atMs)) <= nowMs) {
      if (ticks.push(atMs) > this.#maxTicks) ticks.shift();
    }
    return ticks;
  }

  /** Sets a fixed payload against its schema, which can be asynchronous. */
  async checkPayload(): Promise<void> {
    if (typeof this.#schedule.payload !== "function") await this.jobFor(0);
  }

  async jobFor(atMs: number): Promise<NewJob> {
    const { job, payload } = this.#schedule;
    const made = typeof payload === "function"
      ? await payload({ schedule: this.name, atMs })
      : payload;
    return await this.#catalog.prepare(job, made, this.#options);
  }
}
