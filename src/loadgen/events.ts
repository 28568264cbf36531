import { KeelsonError } from "../core/mod.ts";
import { copyColumns, viewColumns } from "./columns.ts";
import { type LoadgenOptions, makePlan, type Plan, type TrafficPhase } from "./phases.ts";
import { BLOCK, DURATIONS, FREE, OKS, Sampler, STARTS } from "./sampler.ts";

/** What happened to a request. */
export type TrafficStatus = "start" | "success" | "error";

/** The statuses, each at the index that stands for it in a batch. */
export const TRAFFIC_STATUSES: readonly TrafficStatus[] = /* @__PURE__ */ Object.freeze(
  ["start", "success", "error"] as const,
);

/** The start or the end of a synthetic request. */
export interface TrafficEvent {
  /** The request's number, from 1 in order of start. */
  id: number;
  /** When it happens, in milliseconds from the start of the first phase. */
  atMs: number;
  /** What happens. */
  status: TrafficStatus;
}

/** Consecutive events, as columns. */
export interface TrafficEventBatch {
  /** The length of each column. Never 0. */
  length: number;
  /** The request of each event. */
  id: Float64Array;
  /** When each happens. */
  atMs: Float64Array;
  /** 0 for a start, 1 for a success and 2 for an error: see {@linkcode TRAFFIC_STATUSES}. */
  status: Uint8Array;
}

const EVENT_BYTES = 16;
const SCRATCH_BYTES = 20;
/** Vectors may run this far past the end of an array. */
const SLACK_BYTES = 64;

/** Events that are known but not yet given out. They wait at the start of the free memory. */
class Backlog {
  readonly #sampler: Sampler;
  readonly #plan: Plan;
  #size = 0;
  #nextId = 1;
  #sinceMs = 0;

  constructor(sampler: Sampler, plan: Plan) {
    this.#sampler = sampler;
    this.#plan = plan;
  }

  get size(): number {
    return this.#size;
  }

  /** Takes in requests, and tells whether there may be more. */
  fill(): boolean {
    const sampler = this.#sampler;
    // Ordering walks the whole backlog, so it waits until at least half of that is new.
    const wanted = this.#size + Math.max(this.#size, 2 * BLOCK);
    while (this.#size < wanted) {
      const count = sampler.next();
      if (count === 0) return false;
      const end = FREE + this.#size * EVENT_BYTES;
      sampler.reserve(end + 2 * count * EVENT_BYTES);
      sampler.core.enqueue(count, this.#nextId, STARTS, DURATIONS, OKS, end);
      this.#nextId += count;
      this.#size += 2 * count;
    }
    return true;
  }

  /** Gives out the events that no later request can precede or, with `drain`, all of them. */
  take(drain: boolean): TrafficEventBatch {
    const sampler = this.#sampler;
    const size = this.#size;
    const sorted = FREE + size * EVENT_BYTES + SLACK_BYTES;
    const scratch = sorted + size * EVENT_BYTES + SLACK_BYTES;
    sampler.reserve(scratch + size * SCRATCH_BYTES + SLACK_BYTES);
    const { core, bytes, lastStartMs } = sampler;

    const length = core.order(size, this.#sinceMs, lastStartMs, +drain, FREE, sorted, scratch);
    bytes.copyWithin(FREE, sorted + length * EVENT_BYTES, sorted + size * EVENT_BYTES);
    this.#size -= length;
    this.#sinceMs = lastStartMs;

    const addresses = [scratch, scratch + length * 8, scratch + length * 16];
    core.split(length, sorted, addresses[0], addresses[1], addresses[2]);
    const [atMs, id, status] = this.#plan.reuse
      ? viewColumns(bytes.buffer, length, addresses)
      : copyColumns(bytes, length, addresses);
    return { length, id, atMs, status };
  }
}

function* batchesOf(plan: Plan): Generator<TrafficEventBatch, void> {
  const sampler = new Sampler(plan);
  try {
    const backlog = new Backlog(sampler, plan);
    for (let more = true; more;) {
      more = backlog.fill();
      const batch = backlog.take(!more);
      if (batch.length > 0) yield batch;
      if (backlog.size <= plan.maxInFlight) continue;
      throw new KeelsonError(
        "TOO_MANY_IN_FLIGHT",
        `More than maxInFlight (${plan.maxInFlight}) requests are in flight at ` +
          `${Math.round(sampler.lastStartMs)} ms: lower the rate or the latency, or raise it`,
      );
    }
  } finally {
    sampler.release();
  }
}

function* rowsOf(plan: Plan): Generator<TrafficEvent, void> {
  for (const { length, id, atMs, status } of batchesOf({ ...plan, reuse: true })) {
    for (let at = 0; at < length; at++) {
      yield { id: id[at], atMs: atMs[at], status: TRAFFIC_STATUSES[status[at]] };
    }
  }
}

/**
 * The start and the end of each of {@linkcode requests}, in order of time and then of id.
 *
 * @example The most requests in flight at once
 * ```ts
 * import { events } from "@keelson/kit/loadgen";
 *
 * let inFlight = 0;
 * let peak = 0;
 * for (const { status } of events([{ rpm: 60_000, duration: "1m", p50: 50 }], { seed: 1 })) {
 *   inFlight += status === "start" ? 1 : -1;
 *   peak = Math.max(peak, inFlight);
 * }
 * console.log(peak);
 * ```
 */
export function events(
  phases: readonly TrafficPhase[],
  options: LoadgenOptions = {},
): Generator<TrafficEvent, void> {
  return rowsOf(makePlan(phases, options));
}

/** The sequence of {@linkcode events}, in typed arrays. */
export function eventBatches(
  phases: readonly TrafficPhase[],
  options: LoadgenOptions = {},
): Generator<TrafficEventBatch, void> {
  return batchesOf(makePlan(phases, options));
}
