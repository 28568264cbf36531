import { copyColumns, viewColumns } from "./columns.ts";
import { type LoadgenOptions, makePlan, type Plan, type TrafficPhase } from "./phases.ts";
import { DURATIONS, OKS, Sampler, STARTS } from "./sampler.ts";

/** One synthetic request. */
export interface TrafficRequest {
  /** When it starts, in milliseconds from the start of the first phase. */
  startMs: number;
  /** How long it takes: exactly the timeout for one that times out, and less for any other. */
  durationMs: number;
  /** False for an injected error or a timeout. */
  ok: boolean;
}

/** Consecutive requests, as columns. */
export interface TrafficRequestBatch {
  /** The length of each column. Never 0. */
  length: number;
  /** When each starts. */
  startMs: Float64Array;
  /** How long each takes. */
  durationMs: Float64Array;
  /** 1 for a success, 0 for an error. */
  ok: Uint8Array;
}

const ADDRESSES = [STARTS, DURATIONS, OKS];

function* batchesOf(plan: Plan): Generator<TrafficRequestBatch, void> {
  const sampler = new Sampler(plan);
  try {
    for (let length = sampler.next(); length > 0; length = sampler.next()) {
      const [startMs, durationMs, ok] = plan.reuse
        ? viewColumns(sampler.bytes.buffer, length, ADDRESSES)
        : copyColumns(sampler.bytes, length, ADDRESSES);
      yield { length, startMs, durationMs, ok };
    }
  } finally {
    sampler.release();
  }
}

function* rowsOf(plan: Plan): Generator<TrafficRequest, void> {
  for (const { length, startMs, durationMs, ok } of batchesOf({ ...plan, reuse: true })) {
    for (let at = 0; at < length; at++) {
      yield { startMs: startMs[at], durationMs: durationMs[at], ok: ok[at] === 1 };
    }
  }
}

/**
 * Requests with Poisson arrivals and heavy-tailed latencies, in order of their start.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { requests } from "@keelson/kit/loadgen";
 *
 * const phases = [{ rpm: 1000, duration: "60s", p50: 100, p99: 500, timeout: "1s" }];
 * for (const { startMs, durationMs } of requests(phases, { seed: 1 })) {
 *   assert(startMs < 60_000 && durationMs <= 1000);
 * }
 * ```
 */
export function requests(
  phases: readonly TrafficPhase[],
  options: LoadgenOptions = {},
): Generator<TrafficRequest, void> {
  return rowsOf(makePlan(phases, options));
}

/** The sequence of {@linkcode requests}, in typed arrays. */
export function requestBatches(
  phases: readonly TrafficPhase[],
  options: LoadgenOptions = {},
): Generator<TrafficRequestBatch, void> {
  return batchesOf(makePlan(phases, options));
}
