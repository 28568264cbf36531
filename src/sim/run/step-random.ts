import { Random } from "../../core/mod.ts";

/**
 * The chance of a run. It begins a new sequence at each step, so a step draws the same numbers
 * whichever steps before it were taken away. That is what lets a failure shrink.
 */
export class StepRandom extends Random {
  /** How many 32-bit words have been drawn. */
  draws = 0;
  readonly #base: number;
  #current: Random;

  constructor(seed: number) {
    super(seed);
    // Halved, to leave room for the step's number. Neighbouring seeds then share no sequence.
    this.#base = Math.floor(new Random(seed).fork().seed / 2);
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

  override uint32(): number {
    this.draws++;
    return this.#current.uint32();
  }

  #sequence(offset: number): Random {
    return new Random(this.#base + offset);
  }
}
