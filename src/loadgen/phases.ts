import { type Duration, parseDuration, Random } from "../core/mod.ts";
import { checkBoolean, checkInteger, checkNumber, checkOptions, mustBe } from "../internal/mod.ts";

/** A stretch of steady traffic. */
export interface TrafficPhase {
  /** Requests a minute, on average. Zero is a pause. */
  rpm: number;
  /** How long the phase lasts. */
  duration: Duration;
  /** The share of requests that fail whatever their latency, from 0 to 1. Default: 0. */
  errorRate?: number;
  /** The median latency. Default: 100 ms. */
  p50?: Duration;
  /** The 99th percentile of latency. Default: 5 times `p50`. */
  p99?: Duration;
  /** The latency at which a request is given up as an error. Default: twice `p99`. */
  timeout?: Duration;
  /** The share of requests that time out, from 0 to 0.01. Default: 0.001. */
  timeoutRate?: number;
}

/** Options for {@linkcode requests}, {@linkcode events} and their batches. */
export interface LoadgenOptions {
  /** The same seed gives the same traffic on every runtime. Default: a new one each time. */
  seed?: number;
  /** Where to draw the seed from, instead of giving one. */
  random?: Random;
  /** The limit on requests in flight, which events have to remember. Default: 1,000,000. */
  maxInFlight?: number;
  /** Each batch overwrites the one before it, which saves allocating. Default: false. */
  reuse?: boolean;
}

/** A checked phase, in milliseconds from the start of the run. */
export interface Stage {
  startMs: number;
  endMs: number;
  gapMs: number;
  p50Ms: number;
  p99Ms: number;
  timeoutMs: number;
  errorRate: number;
  timeoutRate: number;
}

/** Checked phases and options. */
export interface Plan {
  stages: Stage[];
  seed: number;
  maxInFlight: number;
  reuse: boolean;
}

// Within these limits a double always tells a request's end from its start.
const MAX_RUN_MS = 3650 * 86_400_000;
const MIN_LATENCY_MS = 0.001;
const MAX_RPM = 1e9;
/** Slower than this, a gap would overflow the core's 32-bit floats. */
const LONGEST_GAP_MS = 1e30;
/** What fits in a 32-bit memory. */
const MAX_IN_FLIGHT = 10_000_000;

const KEYS = ["rpm", "duration", "errorRate", "p50", "p99", "timeout", "timeoutRate"] as const;

function toStage(phase: TrafficPhase, name: string, startMs: number): Stage {
  const { duration, errorRate = 0, timeoutRate = 0.001 } = checkOptions(name, phase, KEYS);
  const rpm = checkNumber(`${name}.rpm`, phase.rpm, { min: 0, max: MAX_RPM });
  const endMs = startMs + parseDuration(duration, `${name}.duration`);
  if (endMs > MAX_RUN_MS) throw new RangeError(`${name} must end within 3650 days of the start`);
  const p50Ms = parseDuration(phase.p50 ?? 100, `${name}.p50`);
  const p99Ms = parseDuration(phase.p99 ?? 5 * p50Ms, `${name}.p99`);
  const timeoutMs = parseDuration(phase.timeout ?? 2 * p99Ms, `${name}.timeout`);
  if (rpm > 0) {
    checkNumber(`${name}.p50`, p50Ms, { min: MIN_LATENCY_MS });
    if (p99Ms <= p50Ms) {
      throw new RangeError(mustBe(`${name}.p99`, `longer than p50 (${p50Ms} ms)`, phase.p99));
    }
    if (timeoutMs <= p99Ms) {
      throw new RangeError(
        mustBe(`${name}.timeout`, `longer than p99 (${p99Ms} ms)`, phase.timeout),
      );
    }
    checkNumber(`${name}.timeout`, timeoutMs, { max: MAX_RUN_MS });
  }
  checkNumber(`${name}.errorRate`, errorRate, { min: 0, max: 1 });
  // Any more, and the 99th percentile would be the timeout.
  checkNumber(`${name}.timeoutRate`, timeoutRate, { min: 0, max: 0.01 });
  const gapMs = rpm > 0 ? Math.min(60_000 / rpm, LONGEST_GAP_MS) : Infinity;
  return { startMs, endMs, gapMs, p50Ms, p99Ms, timeoutMs, errorRate, timeoutRate };
}

export function makePlan(phases: readonly TrafficPhase[], options: LoadgenOptions): Plan {
  if (!Array.isArray(phases) || phases.length === 0) {
    throw new TypeError(mustBe("phases", "an array of at least one phase", phases));
  }
  checkOptions("loadgen", options, ["seed", "random", "maxInFlight", "reuse"]);
  const { seed, random, maxInFlight = 1_000_000, reuse = false } = options;
  if (seed !== undefined && random !== undefined) {
    throw new TypeError("loadgen takes a seed or a random, not both");
  }
  const stages: Stage[] = [];
  for (const [index, phase] of phases.entries()) {
    stages.push(toStage(phase, `phases[${index}]`, stages.at(-1)?.endMs ?? 0));
  }
  return {
    stages,
    seed: (random?.fork() ?? new Random(seed)).seed,
    maxInFlight: checkInteger("maxInFlight", maxInFlight, { min: 1, max: MAX_IN_FLIGHT }),
    reuse: checkBoolean("reuse", reuse),
  };
}
