const MAX_CYCLE = 10_000;

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

/** Whole numbers in the same proportions: exactly where they are small, else to 1 in 10,000. */
function wholeShares(weights: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const reduce = (shares: number[]): number[] => {
    const divisor = shares.reduce(gcd);
    return shares.map((share) => share / divisor);
  };
  const exact = reduce(weights.map((weight) => Math.max(Math.round(weight * 1e6), 1)));
  if (exact.reduce((sum, share) => sum + share, 0) <= MAX_CYCLE) return exact;
  return reduce(weights.map((weight) => Math.max(Math.round(weight / total * MAX_CYCLE), 1)));
}

/** Deals arrivals among weighted choices, in a repeating order that spreads each one evenly. */
export class Mix {
  readonly #cycle: number[] = [];

  constructor(weights: readonly number[]) {
    const shares = wholeShares(weights);
    const turns = shares.flatMap((share, choice) =>
      Array.from({ length: share }, (_, turn) => ({ choice, at: (turn + 0.5) / share }))
    );
    this.#cycle = turns.sort((a, b) => a.at - b.at).map(({ choice }) => choice);
  }

  /** The index of the choice that gets this arrival. */
  choice(iteration: number): number {
    return this.#cycle[iteration % this.#cycle.length];
  }

  /** A function that counts the arrivals before a given one that went to any of these choices. */
  counter(includes: (choice: number) => boolean): (iteration: number) => number {
    const { length } = this.#cycle;
    const before = [0];
    for (const choice of this.#cycle) before.push(before.at(-1)! + Number(includes(choice)));
    return (iteration) =>
      Math.floor(iteration / length) * before[length] + before[iteration % length];
  }
}
