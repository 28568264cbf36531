import { Random } from "../../core/mod.ts";

/**
 * The randomness of a run. It begins a new sequence at each step, so a step draws the same numbers
 * whichever steps before it were taken away. That is what lets a failure shrink.
 */
export class StepRandom extends Random {
  /** How many 32-bit words have been drawn. */
  draws = 0;
  /** Where it is set, each draw comes from the sequence that it gives: the caller's own step's. */
  source: (() => Random) | undefined;
  readonly #base: number;
  readonly #taskBase: number;
  #current: Random;

  constructor(seed: number) {
    super(seed);
    // Halved, to leave room for the step's number. Neighbouring seeds then share no sequence.
    const seeds = new Random(seed);
    this.#base = Math.floor(seeds.fork().seed / 2);
    this.#taskBase = Math.floor(seeds.fork().seed / 2);
    this.#current = this.#sequence(0);
  }

  /** Goes on with the sequence of a step. */
  begin(step: number): void {
    this.#current = this.#sequence(2 * step);
  }

  /** The sequence that chooses a step's operation. A replay names it instead, and never draws. */
  chooser(step: number): Random {
    return this.#sequence(2 * step + 1);
  }

  /** The seed of a step's task or, with a `part` from 1, of a check that follows the step. */
  taskSeed(step: number, part = 0): number {
    return this.#taskBase + 32 * step + 8 * part;
  }

  override uint32(): number {
    this.draws++;
    return (this.source?.() ?? this.#current).uint32();
  }

  #sequence(offset: number): Random {
    return new Random(this.#base + offset);
  }
}
