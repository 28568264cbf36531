import { Random } from "../core/mod.ts";
import type { Plan, Stage } from "./phases.ts";
import { instantiate } from "../internal/mod.ts";
import { type Core, loader } from "./wasm.gen.ts";

/** The most requests that one call of the core samples. */
export const BLOCK = 1024;

// Addresses in bytes.
export const STARTS = 2048;
export const DURATIONS = STARTS + BLOCK * 8;
export const OKS = DURATIONS + BLOCK * 8;
/** The first byte that sampling does not use. */
export const FREE = OKS + BLOCK;

const PAGE_BYTES = 65_536;
const SEED_WORDS = 16;
const MAX_SPARE_BYTES = 2 ** 20;

/** The core of a finished run. Instances are slow to make on Bun once thousands await collection. */
let spare: Core | undefined;

/** Writes the requests of a plan into a core's memory, a block at a time. */
export class Sampler {
  readonly core: Core = spare ?? instantiate(loader);
  /** The whole memory. Growing replaces both. */
  bytes: Uint8Array = new Uint8Array(this.core.memory.buffer);
  doubles: Float64Array = new Float64Array(this.core.memory.buffer);
  readonly #random: Random;
  readonly #stages: Iterator<Stage, undefined>;
  #stage: Stage | undefined;
  #lastStartMs = 0;

  constructor({ stages, seed }: Plan) {
    spare = undefined;
    this.#random = new Random(seed);
    this.#stages = stages.values();
    this.reserve(FREE);
    this.#beginNextStage();
  }

  /** No request to come starts before this. */
  get lastStartMs(): number {
    return this.#lastStartMs;
  }

  /** Makes the memory at least `size` bytes. */
  reserve(size: number): void {
    if (size <= this.bytes.length) return;
    const { memory } = this.core;
    memory.grow(Math.ceil((size - this.bytes.length) / PAGE_BYTES));
    this.bytes = new Uint8Array(memory.buffer);
    this.doubles = new Float64Array(memory.buffer);
  }

  /** Samples a block and returns its size, which is 0 only after the last. */
  next(): number {
    while (this.#stage !== undefined) {
      const { startMs, endMs, gapMs } = this.#stage;
      // A short phase does not need a whole block. The size has no effect on the sequence.
      const expected = (endMs - Math.max(startMs, this.#lastStartMs)) / gapMs;
      const asked = Math.min(4 * Math.ceil(expected / 4) + 8, BLOCK);
      const count = gapMs === Infinity ? 0 : this.core.sample(asked, endMs, STARTS, DURATIONS, OKS);
      if (count < asked) this.#beginNextStage();
      if (count === 0) continue;
      this.#lastStartMs = this.doubles[STARTS / 8 + count - 1];
      return count;
    }
    return 0;
  }

  /** Leaves the core to the next run. */
  release(): void {
    if (this.bytes.length <= MAX_SPARE_BYTES) spare = this.core;
  }

  /** Each phase is seeded afresh, so that changing one leaves the draws of the others alone. */
  #beginNextStage(): void {
    this.#stage = this.#stages.next().value;
    if (this.#stage === undefined) return;
    const { startMs, gapMs, p50Ms, p99Ms, timeoutMs, errorRate, timeoutRate } = this.#stage;
    for (let word = 0; word < SEED_WORDS; word++) this.core.seed(word, this.#random.uint32());
    this.core.beginPhase(startMs, gapMs, p50Ms, p99Ms, timeoutMs, errorRate, timeoutRate);
  }
}
