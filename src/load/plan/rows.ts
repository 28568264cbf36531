import { KeelsonError, Random } from "../../core/mod.ts";
import { Arrivals } from "../engine/arrivals.ts";
import type { Mix } from "../engine/mix.ts";
import type { Schedule } from "../engine/schedule.ts";
import type { Settings } from "../engine/settings.ts";
import { randomOf } from "../http/visitor.ts";
import { sum } from "../report/totals.ts";
import type { Choice } from "./choices.ts";
import type { Feeder } from "./types.ts";

/** Deals a feeder's rows by the number of the arrival, so that shards need not talk. */
export class Rows {
  readonly #feeder: Feeder;
  readonly #mix: Mix;
  readonly #settings: Settings;
  /** How many rows the arrivals before this one have taken. */
  readonly #taken: (iteration: number) => number;

  constructor(feeder: Feeder, choices: readonly Choice[], mix: Mix, settings: Settings) {
    this.#feeder = feeder;
    this.#mix = mix;
    this.#settings = settings;
    this.#taken = mix.counter((choice) => choices[choice].usesRow);
  }

  /** A function from an arrival of this choice to its row. */
  dealer(choice: number): (iteration: number) => Record<string, unknown> {
    const { rows, mode, seed = this.#settings.seed } = this.#feeder;
    if (mode === "random") {
      // Forked, or the row would follow the arrival's first random value.
      return (iteration) => randomOf(seed, iteration).fork().pick(rows);
    }
    // In turn, each target goes through all the rows by itself.
    const count = mode === "unique" ? this.#taken : this.#mix.counter((other) => other === choice);
    return (iteration) => rows[count(iteration) % rows.length];
  }

  /**
   * Throws if unique rows would run out. A closed model with no count is given one instead, which
   * is returned.
   */
  ration({ segments, closed }: Schedule): number | undefined {
    const { rows, mode, source } = this.#feeder;
    const { firstIteration, poisson, seed, dryRun } = this.#settings;
    if (mode !== "unique" || dryRun) return undefined;
    const arrivals = this.#firstWithoutRow() - firstIteration;
    if (closed?.requests === Infinity && arrivals > 0) return closed.requests = arrivals;
    const expected = sum(segments, ({ lengthMs, from, to }) => (from + to) * lengthMs / 2000);
    const comes = (nth: number): boolean =>
      new Arrivals(segments, poisson ? new Random(seed).fork() : undefined, {
        index: nth,
        count: 1,
      })
        .next() < Infinity;
    const isEnough = closed
      ? closed.requests <= arrivals
      : arrivals > 2 * expected + 100 || (arrivals > 0 && !comes(arrivals + 1));
    if (isEnough) return undefined;
    const planned = closed
      ? Math.min(closed.requests, 2 ** 40)
      : Math.max(Math.ceil(expected), arrivals + 1);
    throw new KeelsonError(
      "OUT_OF_ROWS",
      `feeder.mode is unique, and the run needs ${poisson && !closed ? "about " : ""}` +
        `${this.#taken(firstIteration + planned)} rows, but ${
          source?.file ?? "the feeder"
        } has ${rows.length}`,
    );
  }

  #firstWithoutRow(): number {
    const { length } = this.#feeder.rows;
    let [low, high] = [0, 2 ** 48];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.#taken(middle + 1) > length) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
