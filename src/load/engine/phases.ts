import { type Duration, parseDuration } from "../../core/mod.ts";
import {
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";

/** One rate for the whole phase. */
export interface ConstantPhase {
  /** The kind of phase. */
  type: "constant";
  /** How long it lasts. */
  duration: Duration;
  /** Arrivals a second. */
  arrivalRate: number;
}

/** A rate that moves in a straight line. */
export interface RampPhase {
  /** The kind of phase. */
  type: "ramp";
  /** How long it lasts. */
  duration: Duration;
  /** Arrivals a second at the start. */
  from: number;
  /** Arrivals a second at the end. */
  to: number;
}

/** A rate that moves in equal steps. */
export interface StepPhase {
  /** The kind of phase. */
  type: "step";
  /** How long all the steps last together. */
  duration: Duration;
  /** Arrivals a second in the first step. */
  from: number;
  /** Arrivals a second in the last step. */
  to: number;
  /** How many steps there are. A single step runs at `from`. */
  steps: number;
}

/** A base rate with one burst in it. */
export interface SpikePhase {
  /** The kind of phase. */
  type: "spike";
  /** How long it lasts. */
  duration: Duration;
  /** Arrivals a second before and after the spike. */
  from: number;
  /** Arrivals a second during the spike. */
  to: number;
  /** How far into the phase the spike starts. Default: 0. */
  spikeAt?: Duration;
  /** How long the spike lasts. It is cut off at the end of the phase. */
  spikeDuration: Duration;
}

/** A stretch of a load test. */
export type LoadPhase = ConstantPhase | RampPhase | StepPhase | SpikePhase;

/** A stretch over which the rate, in arrivals a second, moves in a straight line. */
export interface Segment {
  lengthMs: number;
  from: number;
  to: number;
}

export const MAX_RATE = 10_000_000;
const MAX_STEPS = 10_000;

function checkRate(name: string, rate: unknown): number {
  return checkNumber(name, rate, { min: 0, max: MAX_RATE });
}

export function flat(lengthMs: number, rate: number): Segment {
  return { lengthMs, from: rate, to: rate };
}

const KEYS = {
  constant: ["arrivalRate"],
  ramp: ["from", "to"],
  step: ["from", "to", "steps"],
  spike: ["from", "to", "spikeAt", "spikeDuration"],
};

export function segmentsOfPhase(phase: LoadPhase, at: number): Segment[] {
  const name = `phases[${at}]`;
  const check = (keys: string[]): unknown =>
    checkOptions<object>(name, phase, ["type", "duration", ...new Set(keys)] as never[]);
  // A misspelt `type` is better reported as that than as a missing one.
  if (phase?.type === undefined) check(Object.values(KEYS).flat());
  check(KEYS[checkOneOf(`${name}.type`, phase.type, ["constant", "ramp", "step", "spike"])]);
  const lengthMs = parsePositiveDuration(phase.duration, `${name}.duration`);
  if (phase.type === "constant") {
    const bounds = { above: 0, max: MAX_RATE };
    return [flat(lengthMs, checkNumber(`${name}.arrivalRate`, phase.arrivalRate, bounds))];
  }

  const from = checkRate(`${name}.from`, phase.from);
  const to = checkRate(`${name}.to`, phase.to);
  if (phase.type === "ramp") return [{ lengthMs, from, to }];
  if (phase.type === "step") {
    const steps = checkInteger(`${name}.steps`, phase.steps, { min: 1, max: MAX_STEPS });
    const rateOf = (step: number): number => from + (to - from) * step / Math.max(steps - 1, 1);
    return Array.from({ length: steps }, (_, step) => flat(lengthMs / steps, rateOf(step)));
  }

  const beforeMs = parseDuration(phase.spikeAt ?? 0, `${name}.spikeAt`);
  if (beforeMs >= lengthMs) {
    throw new RangeError(mustBe(`${name}.spikeAt`, "before the end of the phase", phase.spikeAt));
  }
  const spikeMs = Math.min(
    parsePositiveDuration(phase.spikeDuration, `${name}.spikeDuration`),
    lengthMs - beforeMs,
  );
  const afterMs = lengthMs - beforeMs - spikeMs;
  return [flat(beforeMs, from), flat(spikeMs, to), flat(afterMs, from)]
    .filter((segment) => segment.lengthMs > 0);
}

/** Checks phases, and reduces every kind to straight lines. */
export function segmentsOf(phases: readonly LoadPhase[]): Segment[] {
  if (!Array.isArray(phases)) throw new TypeError(mustBe("phases", "a list of phases", phases));
  if (phases.length === 0) throw new RangeError("phases must have at least one phase");
  const segments = phases.flatMap(segmentsOfPhase);
  if (segments.some(({ from, to }) => from + to > 0)) return segments;
  throw new RangeError("phases must have a rate above zero somewhere");
}
