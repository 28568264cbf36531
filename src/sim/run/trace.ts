import type { TimelineEvent } from "../timeline/timeline.ts";
import type { SimulationStep } from "./script.ts";
import type { Snapshot } from "./snapshot.ts";

/** The first thing that went wrong in a run. */
export interface Fault {
  /** Where: `setup`, `operation "pay"`, `invariant "balanced"`, `finish` or `teardown`. */
  source: string;
  cause: unknown;
  step: number;
  draws: number;
  elapsedMs: number;
}

/** What is kept only to compare two runs. */
export interface Evidence {
  /** The digest as it stood after each step. */
  marks: { step: number; digest: string }[];
  world?: Snapshot;
}

/** All that one run leaves. */
export interface Trace {
  history: SimulationStep[];
  timeline: TimelineEvent[];
  evidence: Evidence | undefined;
  sometimes: Map<string, number>;
  digest: string;
  draws: number;
  elapsedMs: number;
  fault: Fault | undefined;
}
