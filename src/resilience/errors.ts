import { formatDuration, KeelsonError, messageOf } from "../core/mod.ts";

/** Throw this, or an error that has it as a `cause`, to stop a retry at once. It reaches the caller unchanged. */
export class FatalError extends KeelsonError<"FATAL"> {
  /** The class's name. */
  override name = "FatalError";

  /** Makes an error with the code `FATAL`. */
  constructor(message: string, options?: ErrorOptions) {
    super("FATAL", message, options);
  }
}

/** Whether `error` is a {@linkcode FatalError}, or has one in its chain of causes. */
export function isFatal(error: unknown): boolean {
  const seen = new Set<unknown>();
  for (let link = error; link instanceof Error && !seen.has(link); link = link.cause) {
    seen.add(link);
    const { code } = link as { code?: unknown };
    if (code === "FATAL") return true;
    // What opened a circuit was the failure of another call.
    if (code === "CIRCUIT_OPEN") return false;
  }
  return false;
}

/** A retry gave up. Its `cause` is the last error. */
export class RetryExhaustedError extends KeelsonError<"RETRY_EXHAUSTED"> {
  /** The class's name. */
  override name = "RetryExhaustedError";
  /** The calls that were made. */
  readonly attempts: number;
  /** The wait that was asked for, when it was too long to honour. */
  readonly retryAfterMs: number | undefined;

  /** Makes an error with the code `RETRY_EXHAUSTED`. */
  constructor(attempts: number, cause: unknown, retryAfterMs?: number) {
    const made = `${attempts} attempt${attempts === 1 ? "" : "s"}`;
    const why = retryAfterMs === undefined ? "" : ", as the wait asked for is past maxDelay";
    super("RETRY_EXHAUSTED", `Gave up after ${made}${why}: ${messageOf(cause)}`, { cause });
    this.attempts = attempts;
    this.retryAfterMs = retryAfterMs;
  }
}

/** A circuit breaker refused the call without making it. Its `cause` is what opened the circuit. */
export class CircuitOpenError extends KeelsonError<"CIRCUIT_OPEN"> {
  /** The class's name. */
  override name = "CircuitOpenError";
  /** The time until probes are let through. While they are under way, a second at most. */
  readonly retryAfterMs: number;

  /** Makes an error with the code `CIRCUIT_OPEN`. */
  constructor(retryAfterMs: number, options?: ErrorOptions) {
    super("CIRCUIT_OPEN", "The circuit is open", options);
    this.retryAfterMs = retryAfterMs;
  }
}

/** A bulkhead had no slot, and no room or time to wait for one. */
export class BulkheadFullError extends KeelsonError<"BULKHEAD_FULL"> {
  /** The class's name. */
  override name = "BulkheadFullError";

  /** Makes an error with the code `BULKHEAD_FULL`. */
  constructor(message: string) {
    super("BULKHEAD_FULL", message);
  }
}

/** A rate limiter refused the call. */
export class RateLimitedError extends KeelsonError<"RATE_LIMITED"> {
  /** The class's name. */
  override name = "RateLimitedError";
  /** The time until there would be tokens for this call. */
  readonly retryAfterMs: number;

  /** Makes an error with the code `RATE_LIMITED`. */
  constructor(retryAfterMs: number) {
    super("RATE_LIMITED", `Over the rate limit; try again in ${formatDuration(retryAfterMs)}`);
    this.retryAfterMs = retryAfterMs;
  }
}

/** A failure made on purpose by {@linkcode injectError}. */
export class InjectedError extends KeelsonError<"INJECTED"> {
  /** The class's name. */
  override name = "InjectedError";
  /** The HTTP status that it stands for, if one was given. */
  readonly status: number | undefined;

  /** Makes an error with the code `INJECTED`. */
  constructor(status?: number) {
    super("INJECTED", status === undefined ? "Injected fault" : `Injected status ${status}`);
    this.status = status;
  }
}
