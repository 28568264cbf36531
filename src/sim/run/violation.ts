import { formatDuration, KeelsonError, messageOf } from "../../core/mod.ts";
import { timelinePage } from "../timeline/page.ts";
import { timelineLines } from "../timeline/text.ts";
import type { TimelineEvent } from "../timeline/timeline.ts";
import type { SimulationStep } from "./script.ts";

/** What is known of a failed run. */
export interface ViolationDetails {
  /** Where it failed: `setup`, `operation "pay"`, `invariant "balanced"`, `finish` or `teardown`. */
  source: string;
  /** What was thrown there. */
  cause: unknown;
  /** The seed of the run. */
  seed: number;
  /** The number of the step at which it failed. */
  step: number;
  /** The steps that lead to the failure, after shrinking. */
  history: readonly SimulationStep[];
  /** How many steps had run before shrinking. */
  originalSteps: number;
  /** How many random words `history` draws. */
  draws: number;
  /** The simulated time that `history` takes. */
  elapsedMs: number;
  /** The token for {@linkcode Simulation.replay}. */
  replay: string;
  /** False when the same steps did not fail alike a second time. */
  reproducible: boolean;
  /** What happened in `history`, up to the failure. */
  timeline?: readonly TimelineEvent[];
}

const SHOWN_STEPS = 20;
export const LIKELY_CAUSES =
  "look for state that outlives a run, real I/O outside clock.hold() and, without " +
  "`globals: true`, for Date.now, Math.random, crypto and real timers";

function describe(details: ViolationDetails): string {
  const { source, cause, seed, step, history, originalSteps, elapsedMs } = details;
  const shrunk = history.length < originalSteps ? `, shrunk from ${originalSteps}` : "";
  const hidden = history.length - SHOWN_STEPS;
  return [
    `${source} failed: ${messageOf(cause)}`,
    `Seed ${seed}, step ${step}, after ${formatDuration(elapsedMs)} of simulated time. ` +
    `Steps: ${history.length}${shrunk}.`,
    ...hidden > 0 ? [`  … ${hidden} earlier`] : [],
    ...history.slice(-SHOWN_STEPS).map(({ step, operation }) => `  ${step}. ${operation}`),
    ...timelineLines(details.timeline ?? []),
    ...details.reproducible ? [] : [`A second run did not fail alike: ${LIKELY_CAUSES}.`],
    `Replay: simulation.replay("${details.replay}")`,
  ].join("\n");
}

/** A simulated run failed. The last line of the message replays it. */
export class ViolationError extends KeelsonError<"VIOLATION"> {
  /** The class's name. */
  override name = "ViolationError";
  /** Where it failed: `setup`, `operation "pay"`, `invariant "balanced"`, `finish` or `teardown`. */
  readonly source: string;
  /** The seed of the run. */
  readonly seed: number;
  /** The number of the step at which it failed. */
  readonly step: number;
  /** The steps that lead to the failure, after shrinking. */
  readonly history: readonly SimulationStep[];
  /** How many steps had run before shrinking. */
  readonly originalSteps: number;
  /** How many random words `history` draws. */
  readonly draws: number;
  /** The token for {@linkcode Simulation.replay}. */
  readonly replay: string;
  /** False when the same steps did not fail alike a second time. */
  readonly reproducible: boolean;
  readonly #timeline: readonly TimelineEvent[];

  /** Makes an error with the code `VIOLATION`. */
  constructor(details: ViolationDetails) {
    super("VIOLATION", describe(details), { cause: details.cause });
    this.source = details.source;
    this.seed = details.seed;
    this.step = details.step;
    this.history = details.history;
    this.originalSteps = details.originalSteps;
    this.draws = details.draws;
    this.replay = details.replay;
    this.reproducible = details.reproducible;
    this.#timeline = details.timeline ?? [];
  }

  /** What happened in `history`, up to the failure: the latest 5,000 events. */
  get timeline(): readonly TimelineEvent[] {
    return this.#timeline;
  }

  /** The timeline as one page that needs no other file, with a lane for each node. */
  toHtml(): string {
    const lines = this.message.split("\n");
    const facts = lines.find((line) => line.startsWith(`Seed ${this.seed}, `)) ?? "";
    return timelinePage({ title: lines[0], facts, replay: lines.at(-1)!, events: this.#timeline });
  }
}
