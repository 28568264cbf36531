import type { Random } from "../../core/mod.ts";
import { checkNumber } from "../../internal/mod.ts";

/** One of `items`, each as likely as its weight is large. A weight of 0 is never picked. */
export function pickWeighted<Item>(
  random: Random,
  items: readonly Item[],
  weights: readonly number[],
): Item {
  if (weights.length !== items.length) {
    throw new RangeError(`${items.length} items need as many weights, got ${weights.length}`);
  }
  let total = 0;
  for (const weight of weights) total += checkNumber("a weight", weight, { min: 0 });
  let left = random.float() * checkNumber("the sum of the weights", total, { above: 0 });
  const found = weights.findIndex((weight) => (left -= weight) < 0);
  // Rounding can leave a sliver after the last weight.
  return items[found >= 0 ? found : weights.findLastIndex((weight) => weight > 0)];
}
