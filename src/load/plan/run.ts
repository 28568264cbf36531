import { checkOptions } from "../../internal/mod.ts";
import { announce, execute } from "../engine/execute.ts";
import type { LoadShape } from "../engine/schedule.ts";
import { checkSettings, type LoadRunOptions, RUN_KEYS, SETTING_KEYS } from "../engine/settings.ts";
import type { LoadReport } from "../report/report.ts";
import { showNumber } from "../report/units.ts";
import { type LoadPlan, PLAN_KEYS } from "./types.ts";
import { workloadOf } from "./workload.ts";

/** Options for {@linkcode runPlan}. Those that a plan also has replace the plan's. */
export interface RunPlanOptions extends LoadRunOptions, LoadShape {}

/**
 * Runs a plan, from `parsePlan` or written in code. Failed requests and failed thresholds are in
 * the report; only a bad plan rejects, before any traffic: with a `TypeError`, a `RangeError` or
 * the code `OUT_OF_ROWS`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { fetchTransport, runPlan } from "@keelson/kit/load";
 *
 * const report = await runPlan({
 *   phases: [{ type: "constant", duration: "100ms", arrivalRate: 200 }],
 *   target: { url: "http://shop.test" },
 *   targets: [{ name: "list", url: "/orders", weight: 3 }, { name: "one", url: "/orders/{{seq}}" }],
 * }, { transport: fetchTransport({ fetch: () => new Response("ok") }) });
 * assert.deepEqual(report.parts?.map(({ total }) => total), [15, 5]);
 * ```
 */
export async function runPlan(plan: LoadPlan, options: RunPlanOptions = {}): Promise<LoadReport> {
  checkOptions("The plan", plan, [...PLAN_KEYS, ...SETTING_KEYS]);
  checkOptions("runPlan", options, ["phases", "closed", ...RUN_KEYS]);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const shape = options.phases ?? options.closed ? { phases: [], closed: undefined } : {};
  const whole: LoadPlan & LoadRunOptions = { ...plan, ...shape, ...Object.fromEntries(given) };
  const settings = checkSettings(whole);
  const workload = workloadOf(whole, settings);
  const report = await execute(workload, settings);
  const { rationed = Infinity } = workload;
  if (report.summary.scheduled >= Math.floor(rationed / (settings.shard?.count ?? 1))) {
    const message = `The run ended after ${showNumber(rationed)} calls, as no unique row was left.`;
    report.warnings.push({ code: "out_of_rows", message });
  }
  await announce(report, settings);
  return report;
}
