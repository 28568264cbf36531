import {
  type Clock,
  type Duration,
  type Logger,
  parseDuration,
  Random,
  systemClock,
} from "../../core/mod.ts";
import type { HistogramInterval } from "../../histogram/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  checkText,
} from "../../internal/mod.ts";
import type { Shard } from "./arrivals.ts";
import type { FabricEvents } from "../format/fabric.ts";
import type { LatencySummary, LoadReport } from "../report/report.ts";
import { type Limit, limitsOf, type Thresholds } from "../report/thresholds.ts";

/** What a plan can say about a run, beside its phases and its target. */
export interface LoadSettings {
  /** What is being tested: the title of the report, and Fabric's `service`. */
  name?: string;
  /** How arrivals are spaced. Default: `"even"`. */
  arrivals?: "even" | "poisson";
  /** Replays Poisson arrivals. Default: a new one; 0 in a shard, as all shards need the same. */
  seed?: number;
  /** The most calls in flight, for each shard and each operation. Default: 1,000. */
  maxConcurrency?: number;
  /** How long an arrival may wait for a slot before it is dropped. Default: `"5s"`. */
  maxWait?: Duration;
  /** How long to wait for calls in flight after the last arrival. Default: `"30s"`. */
  drainTimeout?: Duration;
  /** What the run must stay within to pass. */
  thresholds?: Thresholds;
}

/** The state of one operation of a module, so far. */
export interface OperationProgress {
  /** `module.operation`. */
  name: string;
  /** Calls that have ended. */
  total: number;
  /** Those of them that failed. */
  failed: number;
  /** Calls that could not be made. */
  dropped: number;
  /** The latency of all calls. */
  latency: LatencySummary;
}

/** A run's last second, with its latencies in microseconds, and the counts so far. */
export interface LoadProgress extends HistogramInterval {
  /** From the start of the run to the end of this second. */
  elapsedMs: number;
  /** The length of all phases together. */
  plannedMs: number;
  /** Requests that have ended. */
  total: number;
  /** Those of them that failed. */
  failed: number;
  /** Arrivals that could not be sent. */
  dropped: number;
  /** Requests in flight. */
  active: number;
  /** In a run of modules, each enabled operation. */
  operations: OperationProgress[];
}

/** The options that `runLoad` and `runModules` share. */
export interface LoadRunOptions extends LoadSettings {
  /** Sends only this share of the arrivals. */
  shard?: Shard;
  /** Waits until this time before starting, so that shards start together. */
  startAt?: Date | number;
  /** Ends the run early. It drains for up to 5 seconds, and reports itself as interrupted. */
  signal?: AbortSignal;
  /** Called for each second of the run. */
  onProgress?: (progress: LoadProgress) => unknown;
  /** Given the run as Fabric messages, before `onResult`. It is awaited. */
  onFabricEmit?: (events: FabricEvents) => unknown;
  /** Given the report. It is awaited. */
  onResult?: (report: LoadReport) => unknown;
  /** Told when a hook fails. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
}

export const SETTING_KEYS = [
  "name",
  "arrivals",
  "seed",
  "maxConcurrency",
  "maxWait",
  "drainTimeout",
  "thresholds",
] as const;

export const RUN_KEYS = [
  ...SETTING_KEYS,
  "shard",
  "startAt",
  "signal",
  "onProgress",
  "onFabricEmit",
  "onResult",
  "logger",
  "clock",
] as const;

type PassedOn = "shard" | "signal" | "onProgress" | "onFabricEmit" | "onResult" | "logger";

/** Options once checked, with their defaults. */
export interface Settings extends Pick<LoadRunOptions, PassedOn> {
  name: string;
  poisson: boolean;
  seed: number;
  maxConcurrency: number;
  maxWaitMs: number;
  drainTimeoutMs: number;
  limits: Limit[];
  abortAfterMs: number;
  startAtMs: number | undefined;
  clock: Clock;
}

export const MAX_SHARDS = 10_000;
const MAX_CONCURRENCY = 1_000_000;

function checkShard(shard: Shard): Shard {
  checkOptions("shard", shard, ["index", "count"]);
  const count = checkInteger("shard.count", shard.count, { min: 1, max: MAX_SHARDS });
  return { index: checkInteger("shard.index", shard.index, { min: 1, max: count }), count };
}

export function checkSettings(options: LoadRunOptions): Settings {
  const { name = "load test", arrivals = "even", maxConcurrency = 1000, shard, startAt } = options;
  const { signal, onProgress, onFabricEmit, onResult, logger, clock = systemClock } = options;
  const hooks = { onProgress, onFabricEmit, onResult };
  for (const [key, hook] of Object.entries(hooks)) if (hook !== undefined) checkFunction(key, hook);
  const startAtMs = startAt instanceof Date ? startAt.getTime() : startAt;
  return {
    name: checkText("name", name),
    poisson: checkOneOf("arrivals", arrivals, ["even", "poisson"]) === "poisson",
    seed: new Random(options.seed ?? (shard ? 0 : undefined)).seed,
    maxConcurrency: checkInteger("maxConcurrency", maxConcurrency, {
      min: 1,
      max: MAX_CONCURRENCY,
    }),
    maxWaitMs: parseDuration(options.maxWait ?? "5s", "maxWait"),
    drainTimeoutMs: parseDuration(options.drainTimeout ?? "30s", "drainTimeout"),
    ...limitsOf(options.thresholds),
    shard: shard === undefined ? undefined : checkShard(shard),
    startAtMs: startAtMs === undefined ? undefined : checkNumber("startAt", startAtMs),
    ...hooks,
    signal,
    logger,
    clock,
  };
}
