import type { Duration } from "../core/mod.ts";
import type { Content, Hit } from "./content.ts";

/** A final answer. `modify` blocks the call too, with a suggestion as its rationale. */
export type Verdict = "allow" | "deny" | "modify";

/** What a stage answers. */
export interface Opinion {
  /** `escalate` leaves the decision to other stages. */
  readonly verdict: Verdict | "escalate";
  /** Why; or for `modify`, what to do instead. */
  readonly rationale?: string;
}

/** An opinion, with who gave it. */
export interface Finding extends Required<Opinion> {
  /** The stage's name, or `"deterministic"`. */
  readonly source: string;
  /** What the stage threw, if it failed. */
  readonly error?: unknown;
}

/**
 * Where a value was seen. `trusted`: whole, in the goal or in content that is not untrusted.
 * `untrusted`: some of it is in untrusted content alone. `unknown`: neither.
 */
export type ArgumentOrigin = "trusted" | "untrusted" | "unknown";

/** One string, number or key among a call's arguments. */
export interface TracedArgument {
  /** The keys that lead to it, such as `["to", "0"]`. */
  readonly path: readonly string[];
  /** Where it was seen. */
  readonly origin: ArgumentOrigin;
  /** The untrusted content that it was seen in. */
  readonly contentId?: string;
  /** Set when it is the last key of `path` that was traced, and not the value there. */
  readonly isKey?: true;
}

/** All that a stage has to decide on. */
export interface StageRequest {
  /** The tool's name. */
  readonly tool: string;
  /** Its arguments. */
  readonly args: unknown;
  /** What the user asked the agent to do. */
  readonly goal: string;
  /** The guard's `context` option. */
  readonly context: Readonly<Record<string, string>>;
  /** The untrusted content that is still tracked, oldest first. */
  readonly untrusted: readonly Content[];
  /** How many untrusted texts the agent has read that are no longer in `untrusted`. */
  readonly dropped: number;
  /** What the scans found, in those too, and in the arguments. */
  readonly hits: readonly Hit[];
  /** Where each argument came from. */
  readonly traced: readonly TracedArgument[];
  /** The deterministic finding, then those of earlier stages. */
  readonly findings: readonly Finding[];
  /** Aborts when the stage's time is up or the check is cancelled. */
  readonly signal: AbortSignal;
}

/** One judge of tool calls. */
export interface Stage {
  /** Names its findings. */
  readonly name: string;
  /** Replaces the guard's `stageTimeout` for this stage. */
  readonly timeout?: Duration;
  /** Gives an opinion. Throwing, running late or answering anything else is a denial. */
  evaluate(request: StageRequest): Opinion | Promise<Opinion>;
}
