// Generated from wasm/cnab by `deno task wasm`. Do not edit.
import binary from "#wasm/cnab";
import { type CoreLoader, type CoreMemory, loadCore } from "../internal/mod.ts";

/** An instance of the core. wasm/cnab/cnab.wit documents its functions. */
export interface Core extends CoreMemory {
  reset(width: number, extended: number): void;
  address(region: number): number;
  split(start: number, end: number, last: number): number;
  irregularCount(): number;
  encodingsSeen(): number;
  decodeNumbers(rows: number, start: number, end: number, out: number): number;
  decodeBigNumbers(rows: number, start: number, end: number, out: number): number;
  decodeDates(rows: number, start: number, end: number, year: number, month: number, day: number, out: number): number;
  decodeText(rows: number, start: number, end: number, inBytes: number, first: number, out: number): number;
  clearText(): void;
  copyText(row: number, start: number, end: number, out: number): number;
}

export const loader: CoreLoader<Core> = /* @__PURE__ */ loadCore<Core>("cnab c93b6f9c0beb87ac", binary);
