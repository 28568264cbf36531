// Generated from wasm/histogram by `deno task wasm`. Do not edit.
import binary from "#wasm/histogram";
import { type CoreLoader, type CoreMemory, loadCore } from "../internal/mod.ts";

/** An instance of the core. wasm/histogram/histogram.wit documents its functions. */
export interface Core extends CoreMemory {
  locate(values: number, count: number, halfBits: number, unitBits: number, slots: number, summary: number): void;
  tally(counts: number, slots: number, count: number, weight: number): void;
  add(target: number, source: number, first: number, last: number): void;
  seek(counts: number, from: number, to: number, rank: number, passed: number): number;
  countBelow(slots: number, count: number, limit: number): number;
}

export const loader: CoreLoader<Core> = /* @__PURE__ */ loadCore<Core>("histogram 65ff51dcb4d8cb66", binary);
