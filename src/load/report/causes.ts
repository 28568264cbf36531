import type { FailureCause } from "./report.ts";

const MAX_KEPT = 2000;
const MAX_LISTED = 50;
const OTHERS = "(other causes)";

/**
 * Failures by message, in bounded memory. Messages can all differ, so when the table is full its
 * rarer half is pooled, which leaves room for a common cause that starts late.
 */
export class Causes {
  #counts = new Map<string, number>();
  #pooled = 0;

  add(message: string, count = 1): void {
    if (message === OTHERS) return void (this.#pooled += count);
    this.#counts.set(message, (this.#counts.get(message) ?? 0) + count);
    if (this.#counts.size < MAX_KEPT) return;
    const [kept, rest] = this.#commonest(MAX_KEPT / 2);
    this.#counts = new Map(kept);
    this.#pooled += rest;
  }

  /** The commonest first, and then all the others as one. */
  list(): FailureCause[] {
    const [kept, rest] = this.#commonest(MAX_LISTED);
    if (rest + this.#pooled > 0) kept.push([OTHERS, rest + this.#pooled]);
    return kept.map(([message, count]) => ({ message, count }));
  }

  #commonest(length: number): [kept: [string, number][], rest: number] {
    const sorted = [...this.#counts].sort((a, b) => b[1] - a[1]);
    return [sorted, sorted.splice(length).reduce((sum, [, count]) => sum + count, 0)];
  }
}
