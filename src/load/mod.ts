/**
 * A load tester whose figures can be trusted: arrivals keep to their schedule however slowly the
 * target answers, latency runs from the planned send, and what could not be sent is counted.
 *
 * @module
 */
export type { Shard } from "./engine/arrivals.ts";
export {
  type FabricEvents,
  fabricEvents,
  type FabricMessage,
  type FabricOptions,
} from "./format/fabric.ts";
export { formatHtmlReport } from "./html/page.ts";
export { mergeReports } from "./report/merge.ts";
export type { ArgTypes, ArgValues, ModuleArg, TypedArg } from "./modules/args.ts";
export { formatModuleReport } from "./format/module-report.ts";
export {
  defineModule,
  type LoadModule,
  type ModuleContext,
  type ModuleDefinition,
  type ModuleFlag,
  moduleFlags,
  type Operation,
} from "./modules/module.ts";
export { parseReport, type ParseReportOptions } from "./report/parse.ts";
export type {
  ConstantPhase,
  LoadPhase,
  RampPhase,
  SpikePhase,
  StepPhase,
} from "./engine/phases.ts";
export { PlanError } from "./plan/document.ts";
export { type LoadPlan, parsePlan, type ParsePlanOptions } from "./plan/plan.ts";
export type {
  GeneratorHealth,
  LatencySummary,
  LoadReport,
  LoadSummary,
  LoadWarning,
  OperationReport,
  ThresholdResult,
  TimelinePoint,
} from "./report/report.ts";
export { runModules, type RunModulesOptions } from "./modules/run.ts";
export { assertLoad, type LoadOptions, runLoad, ThresholdError } from "./engine/run.ts";
export type { Scenario, ScenarioContext, ScenarioOutcome } from "./engine/scenario.ts";
export type {
  LoadProgress,
  LoadRunOptions,
  LoadSettings,
  OperationProgress,
} from "./engine/settings.ts";
export { fetchScenario, type FetchScenarioOptions, type HttpTarget } from "./http/target.ts";
export { formatProgress, formatReport } from "./format/text.ts";
export type { Thresholds } from "./report/thresholds.ts";
