import { type Clock, type Duration, hasCode, parseDuration, systemClock } from "../../core/mod.ts";
import {
  callHook,
  checkFunction,
  checkNumber,
  checkOptions,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { type LoadPhase, MAX_RATE } from "../engine/phases.ts";
import { checkReport } from "../report/parse.ts";
import type { LoadReport } from "../report/report.ts";
import type { CapacityReport, CapacityStage } from "./capacity-report.ts";
import { judgeStage } from "./stage.ts";

/** How to search for a capacity. Rates are arrivals a second. */
export interface CapacitySettings {
  /** The first rate to try. Default: 10. */
  from?: number;
  /** The highest rate to try. Default: 1,000,000. */
  max?: number;
  /** How long each rate is held. Default: `"10s"`. */
  stage?: Duration;
  /** How long the target may recover after a rate that it failed. Default: `"2s"`. */
  pause?: Duration;
  /** It ends when a rate that failed is within this share of one that passed. Default: 0.05. */
  precision?: number;
}

/** Options for {@linkcode findCapacity}. */
export interface CapacityOptions extends CapacitySettings {
  /** Called as each stage ends. */
  onStage?: (stage: CapacityStage) => unknown;
  /** Ends the search between stages. Give it to the runs too. */
  signal?: AbortSignal;
  /** The source of time. */
  clock?: Clock;
}

/** The options that make a run one stage of a search. */
export interface CapacityStageOptions {
  /** One constant rate. */
  phases: LoadPhase[];
  /** Goes on from the last stage, so that sequence numbers and unique rows are not used twice. */
  firstIteration: number;
}

const KEYS = ["from", "max", "stage", "pause", "precision"] as const;
const MIN_RATE = 1;

interface Search {
  from: number;
  max: number;
  stageMs: number;
  pauseMs: number;
  precision: number;
}

export function checkCapacitySettings(settings: CapacitySettings, owner: string): Search {
  checkOptions(owner, settings, KEYS);
  const max = checkNumber(`${owner}.max`, settings.max ?? 1e6, { above: 0, max: MAX_RATE });
  return {
    max,
    from: checkNumber(`${owner}.from`, settings.from ?? Math.min(10, max), { above: 0, max }),
    stageMs: parsePositiveDuration(settings.stage ?? "10s", `${owner}.stage`),
    pauseMs: parseDuration(settings.pause ?? "2s", `${owner}.pause`),
    precision: checkNumber(`${owner}.precision`, settings.precision ?? 0.05, {
      min: 0.001,
      max: 1,
    }),
  };
}

/** Doubles until a rate fails, and then halves the gap. Gives `undefined` when the search is over. */
function nextRate(passed: number, failed: number, { max, precision }: Search): number | undefined {
  if (failed === Infinity) return passed < max ? Math.min(passed * 2, max) : undefined;
  if (passed === 0) {
    return failed > MIN_RATE ? Math.max(Math.floor(failed / 2), MIN_RATE) : undefined;
  }
  const middle = Math.round((passed + failed) / 2);
  return failed > passed * (1 + precision) && middle > passed && middle < failed
    ? middle
    : undefined;
}

/**
 * Searches for the highest rate that meets the thresholds. `run` makes one run with the options
 * that it is given, through `runLoad`, `runPlan` or `runModules`. Unless a threshold says otherwise,
 * a stage also fails if an arrival is dropped, or if more than 1% of its calls fail. Rejects with
 * a `TypeError` if the runs have no threshold, and with whatever `run` does.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findCapacity, runLoad } from "@keelson/kit/load";
 *
 * const { capacity, limited_by } = await findCapacity(
 *   (stage) => runLoad({ ...stage, scenario: () => 200, thresholds: { errorRate: 0 } }),
 *   { from: 100, max: 400, stage: "50ms" },
 * );
 * assert.deepEqual([capacity, limited_by], [400, "max"]);
 * ```
 */
export async function findCapacity(
  run: (options: CapacityStageOptions) => Promise<LoadReport>,
  options: CapacityOptions = {},
): Promise<CapacityReport> {
  checkFunction("run", run);
  checkOptions("findCapacity", options, [...KEYS, "onStage", "signal", "clock"]);
  const { onStage, signal, clock = systemClock, ...settings } = options;
  const search = checkCapacitySettings(settings, "capacity");
  const started_at = new Date(clock.now()).toISOString();
  const stages: CapacityStage[] = [];
  let [passed, failed, firstIteration] = [0, Infinity, 0];
  let limit: CapacityReport["limited_by"] = "max";
  let last: LoadReport | undefined;

  for (let rate: number | undefined = search.from; rate !== undefined;) {
    // Its only rejection is the signal's.
    if (stages.at(-1)?.passed === false) {
      await clock.sleep(search.pauseMs, { signal }).catch(() => {});
    }
    const phases: LoadPhase[] = [{ type: "constant", duration: search.stageMs, arrivalRate: rate }];
    try {
      if (!signal?.aborted) {
        last = checkReport(await run({ phases, firstIteration }), "The report of a stage");
      }
    } catch (error) {
      if (!hasCode(error, "OUT_OF_ROWS") || stages.length === 0) throw error;
      limit = "rows";
      break;
    }
    if (signal?.aborted || last!.interrupted) {
      limit = "interrupted";
      break;
    }
    // Shards of a stage that was aborted have each got a different way through its arrivals.
    firstIteration += Math.max(last!.summary.scheduled, Math.ceil(rate * search.stageMs / 1000));
    const stage = await judgeStage(rate, last!);
    const isFirstTry = stages.at(-1)?.rate !== rate;
    stages.push(stage);
    callHook("onStage", onStage, stage);
    // A hiccup of the generator's own machine should not end the climb.
    if (stage.limited_by === "generator" && isFirstTry) continue;
    if (stage.passed) passed = rate;
    else [failed, limit] = [rate, stage.limited_by!];
    rate = nextRate(passed, failed, search);
  }
  return {
    capacity_version: 1,
    name: last?.name ?? "load test",
    started_at,
    capacity: passed > 0 ? passed : null,
    limited_by: limit,
    stage_ms: search.stageMs,
    requests: last?.workload?.requests ?? [],
    stages,
  };
}
