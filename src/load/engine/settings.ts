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
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  checkText,
} from "../../internal/mod.ts";
import { type AbortRule, compileAbortRule } from "./abort.ts";
import type { Interval } from "./recorder.ts";
import { fetchTransport } from "../http/fetch.ts";
import type { Transport } from "../http/transport.ts";
import { hider } from "../report/secrets.ts";
import type { Shard } from "./arrivals.ts";
import type { FabricEvents } from "../format/fabric.ts";
import type { FailureCause, LatencySummary, LoadReport } from "../report/report.ts";
import { type Limit, limitsOf, type Thresholds } from "../report/thresholds.ts";

export const MAX_CONCURRENCY = 1_000_000;

/** What a plan can say about a run, beside its phases and its target. */
export interface LoadSettings {
  /** What is being tested: the title of the report, and Fabric's `service`. */
  name?: string;
  /** How arrivals are spaced. Default: `"even"`. */
  arrivals?: "even" | "poisson";
  /** Replays Poisson arrivals and random values. Default: a new one; 0 in a shard, as all shards need the same. */
  seed?: number;
  /** The most calls in flight, for each shard and each operation. Default: 1,000. */
  maxConcurrency?: number;
  /** How long an arrival may wait for a slot before it is dropped. Default: `"5s"`. */
  maxWait?: Duration;
  /** How long to wait for calls in flight after the last arrival. Default: `"30s"`. */
  drainTimeout?: Duration;
  /** What the run must stay within to pass. */
  thresholds?: Thresholds;
  /** Ends the run as soon as one second goes badly. */
  abort?: AbortRule;
  /** Further percentiles of latency to report, such as 99.9. */
  percentiles?: readonly number[];
  /** Whether a number from 1 to 999 that a call gives is its status. Default: true. */
  numberIsStatus?: boolean;
  /** Values to mask wherever the report would quote them. */
  secrets?: readonly string[];
  /** The number of the first arrival, so that a second run can use other data. Default: 0. */
  firstIteration?: number;
}

/** The state of one target, step or operation, so far. */
export interface OperationProgress {
  /** Its name. That of an operation is `module.operation`. */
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
  /** The length of all phases together, or 0 for a run that ends at a count. */
  plannedMs: number;
  /** Requests that have ended. */
  total: number;
  /** Those of them that failed. */
  failed: number;
  /** Arrivals that could not be sent. */
  dropped: number;
  /** Requests in flight. */
  active: number;
  /** Each target, step and enabled operation. */
  operations: OperationProgress[];
  /** Requests by status. */
  statuses?: Record<string, number>;
  /** Failures by message, commonest first. */
  causes?: FailureCause[];
}

/** The options that `runLoad`, `runPlan` and `runModules` share. */
export interface LoadRunOptions extends LoadSettings {
  /** Sends only this share of the arrivals. */
  shard?: Shard;
  /** Waits until this time before starting, so that shards start together. */
  startAt?: Date | number;
  /** Ends the run early. It drains for up to 5 seconds, and reports itself as interrupted. */
  signal?: AbortSignal;
  /** Sends the requests of a plan and of `visit`. Default: `fetchTransport()`. */
  transport?: Transport;
  /** Calls each target or operation once, with no think time, and passes if none fails. */
  dryRun?: boolean;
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
  "abort",
  "percentiles",
  "numberIsStatus",
  "secrets",
  "firstIteration",
] as const;

export const RUN_KEYS = [
  ...SETTING_KEYS,
  "shard",
  "startAt",
  "signal",
  "transport",
  "dryRun",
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
  breaksAbortRule(interval: Interval): boolean;
  percentiles: number[];
  numberIsStatus: boolean;
  /** Masks the run's secrets. */
  hide(text: string): string;
  firstIteration: number;
  transport: Transport;
  dryRun: boolean;
  startAtMs: number | undefined;
  clock: Clock;
}

export const MAX_SHARDS = 10_000;

function checkShard(shard: Shard): Shard {
  checkOptions("shard", shard, ["index", "count"]);
  const count = checkInteger("shard.count", shard.count, { min: 1, max: MAX_SHARDS });
  return { index: checkInteger("shard.index", shard.index, { min: 1, max: count }), count };
}

function checkList<Item>(
  name: string,
  list: unknown,
  check: (name: string, item: unknown) => Item,
) {
  if (!Array.isArray(list)) throw new TypeError(`${name} must be a list`);
  return list.map((item, at) => check(`${name}[${at}]`, item));
}

function checkSecret(name: string, secret: unknown): string {
  if (typeof secret === "string") return secret;
  throw new TypeError(`${name} must be text`);
}

export function checkSettings(options: LoadRunOptions): Settings {
  const { name = "load test", arrivals = "even", maxConcurrency = 1000, shard, startAt } = options;
  const { signal, onProgress, onFabricEmit, onResult, logger, clock = systemClock } = options;
  const hooks = { onProgress, onFabricEmit, onResult };
  for (const [key, hook] of Object.entries(hooks)) if (hook !== undefined) checkFunction(key, hook);
  const startAtMs = startAt instanceof Date ? startAt.getTime() : startAt;
  const { transport = fetchTransport({ clock }), percentiles = [], firstIteration = 0 } = options;
  checkFunction("transport.prepare", transport?.prepare);
  const dryRun = checkBoolean("dryRun", options.dryRun ?? false);
  const limits = limitsOf(options.thresholds);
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
    ...dryRun ? limitsOf({ errorRate: 0 }) : limits,
    breaksAbortRule: compileAbortRule(options.abort),
    percentiles: checkList(
      "percentiles",
      percentiles,
      (name, percent) => checkNumber(name, percent, { above: 0, max: 100 }),
    ),
    numberIsStatus: checkBoolean("numberIsStatus", options.numberIsStatus ?? true),
    hide: hider(checkList("secrets", options.secrets ?? [], checkSecret)),
    firstIteration: checkInteger("firstIteration", firstIteration, { min: 0 }),
    transport,
    dryRun,
    shard: shard === undefined || dryRun ? undefined : checkShard(shard),
    startAtMs: startAtMs === undefined ? undefined : checkNumber("startAt", startAtMs),
    ...hooks,
    signal,
    logger,
    clock,
  };
}
