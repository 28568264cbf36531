import { KeelsonError } from "../../core/mod.ts";
import { checkFunction, checkOptions } from "../../internal/mod.ts";
import type { Policy } from "../../resilience/mod.ts";
import { announce, execute } from "./execute.ts";
import { httpWorkOf } from "../http/scenario.ts";
import { Traffic } from "../http/traffic.ts";
import { type LoadShape, scheduleOf } from "./schedule.ts";
import type { LoadReport } from "../report/report.ts";
import { guarded, type Scenario } from "./scenario.ts";
import { checkSettings, type LoadRunOptions, RUN_KEYS } from "./settings.ts";
import { formatReport } from "../format/text.ts";

/** Options for {@linkcode runLoad} and {@linkcode assertLoad}. */
export interface LoadOptions extends LoadRunOptions, LoadShape {
  /** The work to do for each arrival. */
  scenario: Scenario;
  /** Runs each call under a policy from `resilience`: faults, a timeout, retries and the like. */
  policy?: Policy<unknown>;
}

/** A run did not pass. The message holds its summary. */
export class ThresholdError extends KeelsonError<"THRESHOLDS_FAILED"> {
  /** The class's name. */
  override name = "ThresholdError";
  /** The whole report. */
  readonly report: LoadReport;

  /** Makes an error with the code `THRESHOLDS_FAILED`. */
  constructor(report: LoadReport) {
    const failed = report.thresholds.filter(({ pass }) => !pass).map((row) => row.description);
    super("THRESHOLDS_FAILED", `Failed ${failed.join(", ")}\n\n${formatReport(report)}`);
    this.report = report;
  }
}

/**
 * Calls a scenario at the planned rate, however slowly it answers, and reports what happened.
 * Failed requests and failed thresholds are in the report; only bad options reject.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { runLoad } from "@keelson/kit/load";
 *
 * const report = await runLoad({
 *   phases: [{ type: "constant", duration: "100ms", arrivalRate: 200 }],
 *   scenario: () => new Response("ok"),
 * });
 * assert.deepEqual(report.status_codes, { 200: 20 });
 * ```
 */
export async function runLoad(options: LoadOptions): Promise<LoadReport> {
  checkOptions("runLoad", options, ["phases", "closed", "scenario", "policy", ...RUN_KEYS]);
  const { scenario, policy } = options;
  checkFunction("scenario", scenario);
  if (policy !== undefined) checkFunction("policy.run", policy?.run);
  const settings = checkSettings(options);
  const schedule = scheduleOf(options, settings);
  const http = httpWorkOf(scenario);
  const traffic = http?.traffic() ?? new Traffic();
  if ((scenario as { transport?: string }).transport === "socket") traffic.transport ??= "socket";
  const work = {
    scenario: guarded(http?.send ?? scenario, policy, settings.numberIsStatus),
    plain: policy ? undefined : http?.plain,
  };

  const report = await execute({
    ...schedule,
    lanes: [{ name: "", ...schedule, pick: () => work }],
    parts: [],
    traffic,
  }, settings);
  await announce(report, settings);
  return report;
}

/** {@linkcode runLoad} for use in a test: rejects with a {@linkcode ThresholdError} unless it passes. */
export async function assertLoad(options: LoadOptions): Promise<LoadReport> {
  const report = await runLoad(options);
  if (report.passed) return report;
  throw new ThresholdError(report);
}
