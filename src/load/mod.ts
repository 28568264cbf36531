/**
 * A load tester whose figures can be trusted: arrivals keep to their schedule however slowly the
 * target answers, latency runs from the planned send, and what could not be sent is counted.
 *
 * @example
 * ```ts
 * import { assertLoad } from "@keelson/kit/load";
 *
 * await assertLoad({
 *   phases: [{ type: "constant", duration: "100ms", arrivalRate: 200 }],
 *   scenario: () => new Response("ok"),
 *   thresholds: { errorRate: 0 },
 * });
 * ```
 *
 * @module
 */
export {
  type CapacityReport,
  type CapacityStage,
  parseCapacityReport,
} from "./analysis/capacity-report.ts";
export {
  type CapacityOptions,
  type CapacitySettings,
  type CapacityStageOptions,
  findCapacity,
} from "./analysis/capacity.ts";
export {
  type CompareOptions,
  compareReports,
  type Comparison,
  type ComparisonRow,
} from "./analysis/compare.ts";
export type { AbortRule } from "./engine/abort.ts";
export type { Shard } from "./engine/arrivals.ts";
export type { ClosedModel } from "./engine/closed.ts";
export type {
  ConstantPhase,
  LoadPhase,
  RampPhase,
  SpikePhase,
  StepPhase,
} from "./engine/phases.ts";
export { assertLoad, type LoadOptions, runLoad, ThresholdError } from "./engine/run.ts";
export type { Scenario, ScenarioContext, ScenarioOutcome } from "./engine/scenario.ts";
export type { LoadShape } from "./engine/schedule.ts";
export type {
  LoadProgress,
  LoadRunOptions,
  LoadSettings,
  OperationProgress,
} from "./engine/settings.ts";
export { formatCapacity, formatComparison } from "./format/analysis.ts";
export {
  type FabricEvents,
  fabricEvents,
  type FabricMessage,
  type FabricOptions,
} from "./format/fabric.ts";
export { formatJunitReport } from "./format/junit.ts";
export { formatModuleReport } from "./format/module-report.ts";
export { formatProgress, formatReport } from "./format/text.ts";
export { formatHtmlCapacity } from "./html/capacity-page.ts";
export { formatHtmlReport } from "./html/page.ts";
export type { Checks } from "./http/checks.ts";
export { type FetchScenarioOptions, fetchTransport } from "./http/fetch.ts";
export type { HttpReply } from "./http/reply.ts";
export { fetchScenario } from "./http/scenario.ts";
export type { HttpTarget } from "./http/target.ts";
export type {
  HeaderList,
  Transport,
  TransportMeter,
  TransportReply,
  TransportRequest,
  TransportSend,
} from "./http/transport.ts";
export {
  type ThinkTime,
  visit,
  type VisitOptions,
  type Visitor,
  type VisitorRequest,
} from "./http/visitor.ts";
export { transcribed, type TranscribedOptions } from "./http/transcript.ts";
export type { ArgTypes, ArgValues, ModuleArg, TypedArg } from "./modules/args.ts";
export {
  defineModule,
  type LoadModule,
  type ModuleContext,
  type ModuleDefinition,
  type ModuleFlag,
  moduleFlags,
  type Operation,
} from "./modules/module.ts";
export { runModules, type RunModulesOptions } from "./modules/run.ts";
export { PlanError } from "./plan/error.ts";
export { parsePlan, type ParsePlanOptions } from "./plan/plan.ts";
export { runPlan, type RunPlanOptions } from "./plan/run.ts";
export type {
  Extraction,
  Feeder,
  LoadPlan,
  PlanJourney,
  PlanRequest,
  PlanStep,
} from "./plan/types.ts";
export { mergeReports } from "./report/merge.ts";
export { parseReport, type ParseReportOptions } from "./report/parse.ts";
export type {
  FailureCause,
  GeneratorHealth,
  LatencySummary,
  LoadReport,
  LoadSummary,
  LoadWarning,
  NetworkReport,
  OperationReport,
  PartReport,
  PlannedPhase,
  SentRequest,
  ThresholdResult,
  TimelinePoint,
  WorkloadReport,
} from "./report/report.ts";
export type { Limits, Thresholds } from "./report/thresholds.ts";
