/**
 * A load tester whose figures can be trusted: arrivals keep to their schedule however slowly the
 * target answers, latency runs from the planned send, and what could not be sent is counted.
 *
 * @module
 */
export type { Shard } from "./arrivals.ts";
export {
  type FabricEvents,
  fabricEvents,
  type FabricMessage,
  type FabricOptions,
} from "./fabric.ts";
export { formatHtmlReport } from "./html/page.ts";
export { mergeReports } from "./merge.ts";
export type { ArgTypes, ArgValues, ModuleArg, TypedArg } from "./module-args.ts";
export { formatModuleReport } from "./module-report.ts";
export {
  defineModule,
  type LoadModule,
  type ModuleContext,
  type ModuleDefinition,
  type ModuleFlag,
  moduleFlags,
  type Operation,
} from "./module.ts";
export { parseReport, type ParseReportOptions } from "./parse-report.ts";
export type { ConstantPhase, LoadPhase, RampPhase, SpikePhase, StepPhase } from "./phases.ts";
export { PlanError } from "./plan-document.ts";
export { type LoadPlan, parsePlan, type ParsePlanOptions } from "./plan.ts";
export type {
  GeneratorHealth,
  LatencySummary,
  LoadReport,
  LoadSummary,
  LoadWarning,
  OperationReport,
  ThresholdResult,
  TimelinePoint,
} from "./report.ts";
export { runModules, type RunModulesOptions } from "./run-modules.ts";
export { assertLoad, type LoadOptions, runLoad, ThresholdError } from "./run.ts";
export type { Scenario, ScenarioContext, ScenarioOutcome } from "./scenario.ts";
export type { LoadProgress, LoadRunOptions, LoadSettings, OperationProgress } from "./settings.ts";
export { fetchScenario, type FetchScenarioOptions, type HttpTarget } from "./target.ts";
export { formatProgress, formatReport } from "./text.ts";
export type { Thresholds } from "./thresholds.ts";
