import type { CnabFormat } from "../declarations.ts";
import type { Span } from "../standard.ts";
import { instantiate } from "../../internal/mod.ts";
import { type Core, loader } from "../wasm.gen.ts";
import { CODES } from "./rules.ts";

// These mirror wasm/cnab/memory.ts.
const INPUT_SIZE = 128 * 1024;
const LIST_WORDS = 548;
const SLOT_BYTES = LIST_WORDS * 8;
const KINDS = 64;
export const RAW_LIST = 64;
export const FULL_LIST = 65;
/** The slot that belongs to no field. */
export const SPARE_SLOT = 444;

const REGIONS = [
  "input",
  "rules",
  "enabled",
  "sizes",
  "rows",
  "lines",
  "places",
  "irregular",
  "bad",
  "tally",
  "text",
  "values",
] as const;

/** The same stretch of memory, as each type that a decoder writes. */
export interface Slot {
  address: number;
  numbers: Float64Array;
  bigNumbers: BigInt64Array;
  words: Int32Array;
}

const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });

/** An instance has megabytes of memory, so the last one to finish is kept for the next file. */
let idle: Scanner | undefined;

/** One instance of the core, which holds one block of one file's records at a time. */
export class Scanner {
  readonly wasm: Core;
  readonly #bytes: Uint8Array;
  readonly #words: Uint32Array;
  readonly #at: Record<typeof REGIONS[number], number>;
  readonly #slots: Slot[] = [];
  #filled = 0;

  /** A scanner for the caller alone, until it is released. */
  static take(): Scanner {
    const scanner = idle ?? new Scanner();
    idle = undefined;
    return scanner;
  }

  private constructor() {
    const wasm = this.wasm = instantiate(loader);
    wasm.reset(240, 0);
    this.#bytes = new Uint8Array(wasm.memory.buffer);
    this.#words = new Uint32Array(wasm.memory.buffer);
    const addresses = REGIONS.map((name, region) => [name, wasm.address(region)]);
    this.#at = Object.fromEntries(addresses);
  }

  release(): void {
    idle = this;
  }

  /** Starts a file. With `extended`, fields may reach column 444. */
  start(format: CnabFormat, rules: Uint32Array, extended: boolean): void {
    this.wasm.reset(format, Number(extended));
    this.#words.set(rules, this.#at.rules >> 2);
    this.#bytes.fill(1, this.#at.enabled, this.#at.enabled + KINDS);
    this.#filled = 0;
  }

  enable(kind: number, enabled: boolean): void {
    this.#bytes[this.#at.enabled + kind] = Number(enabled);
  }

  /** Takes a chunk, and pauses at each block that it completes. `undefined` ends the file. */
  *feed(chunk: Uint8Array | undefined): Generator<void> {
    if (chunk === undefined) return yield* this.#split(true);
    for (let at = 0; at < chunk.length;) {
      const piece = chunk.subarray(at, at + INPUT_SIZE - this.#filled);
      this.#bytes.set(piece, this.#at.input + this.#filled);
      this.#filled += piece.length;
      at += piece.length;
      // Only a full input is split, so that where chunks end can change nothing.
      if (this.#filled === INPUT_SIZE) yield* this.#split(false);
    }
  }

  sizeOf(list: number): number {
    return this.#words[(this.#at.sizes >> 2) + list];
  }

  /** A list's line numbers, the addresses of its rows, or their places in the block. */
  list(list: number, region: "lines" | "rows" | "places"): Uint32Array {
    const start = (this.#at[region] >> 2) + list * LIST_WORDS;
    return this.#words.subarray(start, start + this.sizeOf(list));
  }

  /** The line, the columns and the marks of each irregular line of the block. */
  irregularLines(): Uint32Array {
    const start = this.#at.irregular >> 2;
    return this.#words.subarray(start, start + 3 * this.wasm.irregularCount());
  }

  /** The indexes of the `count` rows that the last decoder refused. */
  refused(count: number): Uint32Array {
    return this.#words.slice(this.#at.bad >> 2, (this.#at.bad >> 2) + count);
  }

  /** How many records of each code the file has had. */
  tally(): Uint32Array {
    return this.#words.subarray(this.#at.tally >> 2, (this.#at.tally >> 2) + CODES);
  }

  slot(index: number): Slot {
    const address = this.#at.values + index * SLOT_BYTES;
    const { buffer } = this.#bytes;
    return this.#slots[index] ??= {
      address,
      numbers: new Float64Array(buffer, address, LIST_WORDS),
      bigNumbers: new BigInt64Array(buffer, address, LIST_WORDS),
      words: new Int32Array(buffer, address, LIST_WORDS),
    };
  }

  /** The first `length` bytes that the text decoder has written. */
  textBytes(length: number): Uint8Array {
    return this.#bytes.subarray(this.#at.text, this.#at.text + length);
  }

  text(length: number): string {
    return utf8.decode(this.textBytes(length));
  }

  /** Columns of one row as they stand. It overwrites the spare slot. */
  columns(row: number, [start, end]: Span): string {
    const out = this.slot(SPARE_SLOT).address;
    return utf8.decode(this.#bytes.subarray(out, this.wasm.copyText(row, start - 1, end, out)));
  }

  /** One column of a row. What is not ASCII is not told apart. */
  character(row: number, column: number): string {
    return String.fromCharCode(this.#bytes[row + column - 1]);
  }

  *#split(last: boolean): Generator<void> {
    const end = this.#at.input + this.#filled;
    let at = this.#at.input;
    for (let next; (next = this.wasm.split(at, end, Number(last))) !== at; at = next) {
      if (this.sizeOf(FULL_LIST) > 0) yield;
    }
    this.#bytes.copyWithin(this.#at.input, at, end);
    this.#filled = end - at;
  }
}
