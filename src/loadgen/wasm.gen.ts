// Generated from wasm/loadgen by `deno task wasm`. Do not edit.
import binary from "#wasm/loadgen";
import { type CoreLoader, type CoreMemory, loadCore } from "../internal/mod.ts";

/** An instance of the core. wasm/loadgen/loadgen.wit documents its functions. */
export interface Core extends CoreMemory {
  seed(index: number, word: number): void;
  beginPhase(start: number, gap: number, p50: number, p99: number, timeout: number, errorRate: number, timeoutRate: number): void;
  sample(count: number, end: number, starts: number, durations: number, oks: number): number;
  enqueue(count: number, firstId: number, starts: number, durations: number, oks: number, events: number): void;
  order(count: number, since: number, until: number, drain: number, events: number, sorted: number, scratch: number): number;
  split(count: number, events: number, times: number, ids: number, statuses: number): void;
}

export const loader: CoreLoader<Core> = /* @__PURE__ */ loadCore<Core>("loadgen 16d3ed5dbba2b7f4", binary);
