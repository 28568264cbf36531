import { deepStrictEqual } from "node:assert";

/** Does one batch of work, and returns something that depends on all of it. */
export type Case = () => unknown;

/** Several ways to do the same work on the same input. */
export interface Comparison {
  name: string;
  /** Operations in one call of a case, so that times are given per operation. */
  operations?: number;
  ours: Case;
  peers: Record<string, Case>;
  /** Cases that do less than the whole job, such as a bare copy. Their results are not compared. */
  limits?: Record<string, Case>;
}

const ROUNDS = 5;
const ROUND_NS = 150e6;

function formatTime(ns: number): string {
  const [size, unit] = ns < 1e3 ? [1, "ns"] : ns < 1e6 ? [1e3, "µs"] : [1e6, "ms"];
  return `${Number((ns / size).toPrecision(3))} ${unit}`;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Prints one figure in the form that every benchmark uses. */
export function report(name: string, figure: string, note = ""): void {
  console.log(`  ${name.padEnd(44)} ${figure.padStart(14)}  ${note}`.trimEnd());
}

/** Under `deno bench`, registers the cases there and returns true. */
function registerWithDeno(group: string, cases: [string, Case][]): boolean {
  // Outside that command, Deno.bench exists but does nothing.
  if (typeof Deno === "undefined" || Deno.bench.length === 0) return false;
  for (const [index, [name, run]] of cases.entries()) {
    Deno.bench({ name, group, baseline: index === 0 }, async () => void await run());
  }
  return true;
}

/** Checks that the peers agree with us, then times every case and prints the ratios. */
export async function compare(comparison: Comparison): Promise<void> {
  const { name, operations = 1, ours, peers, limits = {} } = comparison;
  const expected = await ours();
  for (const [peer, run] of Object.entries(peers)) {
    deepStrictEqual(await run(), expected, `${name}: ${peer} gives another result`);
  }
  const cases = Object.entries({ keelson: ours, ...peers, ...limits });
  if (registerWithDeno(name, cases)) return;

  // Rounds are interleaved, so that a noisy moment falls on every case alike.
  const { measure } = await import("mitata");
  const times = cases.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [, run]] of cases.entries()) {
      const { p50 } = await measure(run, { min_cpu_time: ROUND_NS, min_samples: 2, gc: false });
      times[index].push(p50 / operations);
    }
  }
  console.log(name);
  const ourNs = median(times[0]);
  for (const [index, [label]] of cases.entries()) {
    const ns = median(times[index]);
    const ratio = label in limits
      ? `keelson takes ${(ourNs / ns).toFixed(2)}x as long`
      : `keelson is ${(ns / ourNs).toFixed(2)}x as fast`;
    report(label, formatTime(ns), index === 0 ? "" : ratio);
  }
}
