import { KeelsonError, messageOf } from "../core/mod.ts";
import { checkFunction, checkOptions } from "../internal/mod.ts";
import type { ContentGuard, ToolCallResult } from "./guard.ts";
import { leavesOf, textOf } from "./leaves.ts";

/** A guarded tool was not run. Its message can be shown to the agent. */
export class ToolBlockedError extends KeelsonError<"TOOL_BLOCKED"> {
  /** The class's name. */
  override name = "ToolBlockedError";
  /** The verdict, with all the findings. */
  readonly result: ToolCallResult;

  /** Makes an error with the code `TOOL_BLOCKED`. */
  constructor(result: ToolCallResult) {
    super("TOOL_BLOCKED", `${result.tool} was not run (${result.verdict}): ${result.rationale}`);
    this.result = result;
  }
}

/** Options for {@linkcode guardTools}. */
export interface GuardToolsOptions {
  /** What the user asked the agent to do. */
  goal: string;
  /** Cancels the checks. */
  signal?: AbortSignal;
}

/** The same tools, each now asynchronous. */
export type GuardedTools<Tools> = {
  [Name in keyof Tools]: Tools[Name] extends (...args: infer Args) => infer Value
    ? (...args: Args) => Promise<Awaited<Value>>
    : never;
};

/**
 * Wraps tool functions, so that each call is checked first and its result, or its error, is tracked
 * as untrusted. The first parameter is what is checked; later ones are yours, and pass through.
 */
export function guardTools<Tools extends Record<string, (...args: never[]) => unknown>>(
  guard: ContentGuard,
  tools: Tools,
  options: GuardToolsOptions,
): GuardedTools<Tools> {
  const { goal, signal } = checkOptions("guardTools", options, ["goal", "signal"]);
  // No prototype, as a model chooses the name that is looked up here.
  const guarded = Object.create(null);
  for (const [tool, unguarded] of Object.entries(tools)) {
    const run = checkFunction(`tools.${tool}`, unguarded) as (...args: unknown[]) => unknown;
    const track = (text: string): unknown =>
      guard.ingest({ trust: "untrusted", text, source: tool });

    guarded[tool] = async (given: unknown, ...rest: unknown[]): Promise<unknown> => {
      // A copy, so that what runs is what was checked.
      const args = structuredClone(given);
      const result = await guard.check({ tool, args, goal, signal });
      if (result.verdict !== "allow") throw new ToolBlockedError(result);
      let value: unknown;
      try {
        value = await run.call(tools, args, ...rest);
      } catch (error) {
        track(messageOf(error));
        throw error;
      }
      track(textOf(leavesOf(`The result of ${tool}`, value)));
      return value;
    };
  }
  return guarded;
}
