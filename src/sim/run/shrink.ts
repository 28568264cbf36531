import { hasCode, messageOf } from "../../core/mod.ts";
import type { SimulationStep } from "./script.ts";
import type { Fault, Trace } from "./trace.ts";

/** Pairs are tried only in a history this short: there are too many in a longer one. */
const MAX_LENGTH_FOR_PAIRS = 24;

/** The frames of `sim.assert` itself, at the top of a stack. */
const OWN_FRAMES = 3;
const OWN_FILE = /src[\\/](sim|core)[\\/]/;

/** The kind of an error and the wording of its first line, without the ids and amounts in it. */
export function signatureOf(cause: unknown): string {
  const { name = typeof cause, code } = cause instanceof Error
    ? cause as Error & { code?: unknown }
    : {};
  const wording = messageOf(cause).split("\n")[0].slice(0, 500)
    .replace(/[\w.+-]*\d[\w.+-]*/g, "#")
    .replace(/#([,; ]+#)+/g, "#");
  return `${name} ${code} ${wording}`;
}

/** The line of an assertion. Two may differ in nothing but the numbers that they name. */
function siteOf(cause: unknown): string | undefined {
  if (!hasCode(cause, "ASSERTION_FAILED")) return undefined;
  const frames = cause.stack?.match(/^ +at .*/gm)?.slice(0, OWN_FRAMES + 1);
  // keelson sim marks each load of a file with a query.
  return frames?.find((frame) => !OWN_FILE.test(frame))?.replace(/\?[^:]*/, "");
}

/** Values change as steps go, so all else is compared. */
export function isSameFault(one: Fault | undefined, other: Fault | undefined): boolean {
  return one?.source === other?.source && siteOf(one?.cause) === siteOf(other?.cause) &&
    signatureOf(one?.cause) === signatureOf(other?.cause);
}

/**
 * Takes steps away from a failing run for as long as it fails in the same way: long stretches
 * first, then single steps, then pairs such as an open and its close.
 */
export async function shrink(
  failing: Trace,
  maxRuns: number,
  rerun: (steps: SimulationStep[]) => Promise<Trace>,
): Promise<Trace> {
  let best = failing;
  let runsLeft = maxRuns;

  async function failsWithout(isLeftOut: (at: number) => boolean): Promise<boolean> {
    if (runsLeft-- <= 0) return false;
    const trace = await rerun(best.history.filter((_, at) => !isLeftOut(at)));
    if (!isSameFault(trace.fault, failing.fault)) return false;
    best = trace;
    return true;
  }

  async function removeStretches(size: number): Promise<void> {
    // From the end, because later steps depend on earlier ones and not the other way round.
    for (let end = best.history.length; end > 0 && runsLeft > 0;) {
      await failsWithout((at) => at >= end - size && at < end);
      end = Math.min(end - size, best.history.length);
    }
  }

  async function removePair(): Promise<void> {
    for (let second = best.history.length - 1; second > 0; second--) {
      for (let first = 0; first < second; first++) {
        if (await failsWithout((at) => at === first || at === second)) return;
      }
    }
  }

  for (let before = Infinity; best.history.length < before && runsLeft > 0;) {
    before = best.history.length;
    for (let size = before >> 1; size > 1; size >>= 1) await removeStretches(size);
    await removeStretches(1);
    if (best.history.length === before && before <= MAX_LENGTH_FOR_PAIRS) await removePair();
  }
  return best;
}
