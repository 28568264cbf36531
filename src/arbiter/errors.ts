import { formatDuration, KeelsonError } from "../core/mod.ts";
import { abandon, mustBe } from "../internal/mod.ts";

/** Why an arbiter did not run a request. */
export type ArbiterErrorCode =
  | "ARBITER_INVALID"
  | "ARBITER_SUPERSEDED"
  | "ARBITER_FULL"
  | "ARBITER_STOPPED";

/** A request that an arbiter did not run. Its message is safe to show: it never names the key. */
export class ArbiterError extends KeelsonError<ArbiterErrorCode> {
  /** The class's name. */
  override name = "ArbiterError";
}

export function superseded(): ArbiterError {
  return new ArbiterError("ARBITER_SUPERSEDED", "The request is superseded by another");
}

export function invalid(): ArbiterError {
  return new ArbiterError("ARBITER_INVALID", "The request is not valid, or no longer is");
}

export function stopped(): ArbiterError {
  return new ArbiterError("ARBITER_STOPPED", "The arbiter is stopping");
}

export function waitedTooLong(limitMs: number): ArbiterError {
  const message = `The request's turn did not come within maxWait (${formatDuration(limitMs)})`;
  return new ArbiterError("ARBITER_FULL", message);
}

/** The error that a verdict other than `true` stands for. */
export function refusalOf(hook: string, verdict: unknown, plain: () => Error): Error {
  if (verdict === false) return plain();
  if (verdict instanceof Error) return verdict;
  abandon(verdict);
  // A forgotten return must not pass for either answer.
  return new TypeError(mustBe(`The result of ${hook}`, "true, false or an Error", verdict));
}
