import { checkInteger, checkNumber } from "../internal/mod.ts";

/**
 * The source of randomness for every module. Not for secrets: those come from `crypto`.
 *
 * The sequence for a seed is a stored format (version 1: xoshiro128**, seeded through the
 * MurmurHash3 finaliser). It is the same on every runtime and in every later release.
 *
 * @example One seed, one sequence
 * ```ts
 * import assert from "node:assert/strict";
 * import { Random } from "@keelson/kit/core";
 *
 * assert.deepEqual(new Random(7).int(1, 6), new Random(7).int(1, 6));
 * ```
 */
export class Random {
  /** The seed that replays this sequence. */
  readonly seed: number;
  #a: number;
  #b: number;
  #c: number;
  #d: number;

  /** Starts the sequence for `seed`, any safe integer. Without one, it picks a new seed. */
  constructor(seed: number = Math.floor(Math.random() * 2 ** 53)) {
    this.seed = checkInteger("seed", seed);
    // The scramble is one-to-one, so two seeds never share a state and the state is never all zero.
    this.#a = scramble(seed >>> 0);
    this.#b = scramble(Math.floor(seed / 2 ** 32) ^ this.#a);
    this.#c = scramble(this.#a + this.#b);
    this.#d = scramble(this.#b + this.#c + 1);
  }

  /** A whole number from 0 to 2^32 - 1. */
  uint32(): number {
    const result = Math.imul(rotateLeft(Math.imul(this.#b, 5), 7), 9) >>> 0;
    const shifted = this.#b << 9;
    this.#c ^= this.#a;
    this.#d ^= this.#b;
    this.#b ^= this.#c;
    this.#a ^= this.#d;
    this.#c ^= shifted;
    this.#d = rotateLeft(this.#d, 11);
    return result;
  }

  /** A number from 0 up to, but never, 1. */
  float(): number {
    return this.#uint53() / 2 ** 53;
  }

  /** A whole number from `min` to `max`, both included, each equally likely. */
  int(min: number, max: number): number {
    const span = checkInteger("max", max, { min: checkInteger("min", min) }) - min + 1;
    checkInteger("max - min", span - 1);
    // Draws past the last whole multiple of the span would favour the low values.
    const fair = 2 ** 53 - (2 ** 53 % span);
    let draw = this.#uint53();
    while (draw >= fair) draw = this.#uint53();
    return min + (draw % span);
  }

  /** True with the given probability. */
  chance(probability: number): boolean {
    return checkNumber("probability", probability, { min: 0, max: 1 }) > this.float();
  }

  /** One of `items`. */
  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new RangeError("items must not be empty");
    return items[this.int(0, items.length - 1)];
  }

  /** `count` of `items` in random order, none twice; all of them if there are fewer. */
  sample<Item>(items: readonly Item[], count: number): Item[] {
    const size = Math.min(checkInteger("count", count, { min: 0 }), items.length);
    const pool = [...items];
    for (let at = 0; at < size; at++) {
      const other = this.int(at, pool.length - 1);
      [pool[at], pool[other]] = [pool[other], pool[at]];
    }
    pool.length = size;
    return pool;
  }

  /** A copy of `items` in random order. */
  shuffle<Item>(items: readonly Item[]): Item[] {
    return this.sample(items, items.length);
  }

  /** An independent sequence, so that one part's draws do not shift another's. */
  fork(): Random {
    return new Random(this.#uint53());
  }

  #uint53(): number {
    return (this.uint32() >>> 5) * 2 ** 26 + (this.uint32() >>> 6);
  }
}

function rotateLeft(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function scramble(word: number): number {
  word = (word + 0x9e3779b9) | 0;
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
