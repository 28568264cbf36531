import type { Random } from "../../core/mod.ts";
import { checkNumber, checkOptions, mustBe } from "../../internal/mod.ts";

/** Options for {@linkcode Pool.pickOrGhost}. */
export interface GhostOptions<Value> {
  /** How often to give a ghost, from 0 to 1. Default: 0.2. */
  rate?: number;
  /** Makes a ghost from a number of 1,000,000,000 or more. Default: that number. */
  ghost?: (id: number) => Value;
}

/** Above the ids that a test's own sequence reaches, and within a 32-bit column. */
const FIRST_GHOST = 1e9;
const LAST_GHOST = 2 ** 31 - 1;
const GHOST_TRIES = 100;

/**
 * The things that exist in the system under test, such as the ids of open orders.
 *
 * @example
 * ```ts
 * import { Random } from "@keelson/kit/core";
 * import { Pool } from "@keelson/kit/sim";
 *
 * const [open, paid] = [new Pool([1, 2, 3]), new Pool<number>()];
 * open.move(open.pick(new Random(1)), paid);
 * ```
 */
export class Pool<Value> implements Iterable<Value> {
  readonly #values: Value[] = [];
  readonly #places = new Map<Value, number>();

  /** Makes a pool of `values`. */
  constructor(values: Iterable<Value> = []) {
    for (const value of values) this.add(value);
  }

  /** How many values it has. */
  get size(): number {
    return this.#values.length;
  }

  /** Adds `value` once. Refuses `undefined`, `null`, `NaN` and `""`: an id that was never set. */
  add(value: Value): this {
    if (value === undefined || value === null || value === "" || Number.isNaN(value)) {
      throw new TypeError(mustBe("A pool's value", "set", value));
    }
    if (!this.has(value)) this.#places.set(value, this.#values.push(value) - 1);
    return this;
  }

  /** Whether `value` is here. */
  has(value: Value): boolean {
    return this.#places.has(value);
  }

  /** Removes `value`, and tells whether it was here. */
  delete(value: Value): boolean {
    const place = this.#places.get(value);
    if (place === undefined) return false;
    const last = this.#values.pop()!;
    if (place < this.#values.length) this.#places.set(this.#values[place] = last, place);
    return this.#places.delete(value);
  }

  /** Moves `value` to another pool if it is here, and tells whether it was. */
  move(value: Value, to: Pool<Value>): boolean {
    if (!(to instanceof Pool)) throw new TypeError(mustBe("to", "a Pool", to));
    if (!this.delete(value)) return false;
    to.add(value);
    return true;
  }

  /** One of the values. */
  pick(random: Random): Value {
    if (this.size > 0) return random.pick(this.#values);
    throw new RangeError("Cannot pick from an empty pool: give the operation a `when`");
  }

  /** Mostly one of the values, and otherwise a ghost: an id that is not here, to be not found. */
  pickOrGhost(this: Pool<number>, random: Random, options?: GhostOptions<number>): number;
  /** For values that are not numbers, `ghost` makes the one that is not here. */
  pickOrGhost(
    random: Random,
    options: GhostOptions<Value> & { ghost: (id: number) => Value },
  ): Value;
  pickOrGhost(random: Random, options: GhostOptions<unknown> = {}): unknown {
    const { rate = 0.2, ghost = Number } = checkOptions("pickOrGhost", options, ["rate", "ghost"]);
    const wanted = random.chance(checkNumber("rate", rate, { min: 0, max: 1 }));
    if (!wanted && this.size > 0) return this.pick(random);
    for (let tries = 0; tries < GHOST_TRIES; tries++) {
      const value = ghost(random.int(FIRST_GHOST, LAST_GHOST));
      if (!this.has(value as Value)) return value;
    }
    throw new RangeError("ghost must make values that are not in the pool");
  }

  /** Walks a copy, so the pool may change meanwhile. */
  [Symbol.iterator](): Iterator<Value> {
    return this.toJSON().values();
  }

  /** A copy of the values. */
  toJSON(): Value[] {
    return [...this.#values];
  }
}
