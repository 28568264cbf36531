import { type Clock, type Duration, messageOf } from "../core/mod.ts";
import { checkOneOf } from "../internal/mod.ts";
import { timeout } from "../resilience/mod.ts";
import type { Finding, Stage, StageRequest } from "./stage.ts";

/** Asks one stage. Whatever goes wrong with it is a denial; only cancellation rejects. */
export async function evaluateStage(
  stage: Stage,
  request: Omit<StageRequest, "signal">,
  options: { limit: Duration; clock: Clock; signal: AbortSignal | undefined },
): Promise<Finding> {
  const { limit, clock, signal } = options;
  try {
    const opinion = await timeout(stage.timeout ?? limit, { clock })
      .run(({ signal }) => stage.evaluate({ ...request, signal }), { signal });
    const verdict = checkOneOf("its verdict", opinion?.verdict, [
      "allow",
      "deny",
      "modify",
      "escalate",
    ]);
    return Object.freeze({
      source: stage.name,
      verdict,
      rationale: String(opinion.rationale ?? ""),
    });
  } catch (error) {
    signal?.throwIfAborted();
    const rationale = `The stage failed: ${messageOf(error)}`;
    return Object.freeze({ source: stage.name, verdict: "deny", rationale, error });
  }
}
