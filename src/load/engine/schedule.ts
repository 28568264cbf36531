import type { PlannedPhase } from "../report/report.ts";
import { checkClosed, type Closed, type ClosedModel } from "./closed.ts";
import { type LoadPhase, type Segment, segmentsOf, segmentsOfPhase } from "./phases.ts";
import type { Settings } from "./settings.ts";

/** When calls are made: at the rates of `segments`, or as `closed` says. */
export interface Schedule {
  segments: Segment[];
  closed?: Closed;
  /** How long it sends for, or 0 if that depends on the replies. */
  plannedMs: number;
  /** For the report. */
  phases: PlannedPhase[];
}

/** The two ways to shape a load. Give one of them. */
export interface LoadShape {
  /** The open model: rates, in order. */
  phases?: readonly LoadPhase[];
  /** The closed model, in place of `phases`. */
  closed?: ClosedModel;
}

function lengthOf(segments: readonly Segment[]): number {
  return segments.reduce((sum, { lengthMs }) => sum + lengthMs, 0);
}

function describePhase(phase: LoadPhase, at: number): PlannedPhase {
  const { type } = phase;
  const [from, to] = type === "constant"
    ? [phase.arrivalRate, phase.arrivalRate]
    : [phase.from, phase.to];
  return { type, duration_ms: Math.round(lengthOf(segmentsOfPhase(phase, at))), from, to };
}

/** Checks a shape. A dry run makes one call of each of the `choices` in its place. */
export function scheduleOf(
  { phases, closed: model }: LoadShape,
  { shard, dryRun }: Pick<Settings, "shard" | "dryRun">,
  choices = 1,
): Schedule {
  if (dryRun) {
    scheduleOf({ phases, closed: model }, { dryRun: false });
    return scheduleOf({ closed: { connections: 1, requests: choices } }, { dryRun: false });
  }
  if (model === undefined) {
    const segments = segmentsOf(phases!);
    return { segments, plannedMs: lengthOf(segments), phases: phases!.map(describePhase) };
  }
  if (phases !== undefined && phases?.length !== 0) {
    throw new TypeError("closed stands in place of phases, so give only one of them");
  }
  const closed = checkClosed(model, shard);
  const plannedMs = closed.durationMs < Infinity ? closed.durationMs : 0;
  return { segments: [], closed, plannedMs, phases: [] };
}
