import { type FieldProblem, KeelsonError } from "../core/mod.ts";
import { retryAfterMs } from "../internal/mod.ts";
import type { RestResponse } from "./response.ts";

/** The ways in which a call fails, apart from a `TimeoutError`. */
export type RestErrorCode =
  | "REST_STATUS"
  | "REST_NETWORK"
  | "REST_TOO_LARGE"
  | "REST_REDIRECT"
  | "REST_BAD_BODY"
  | "REST_AUTH"
  | "REST_SKIPPED";

/** What a {@linkcode RestError} can carry. */
export interface RestErrorDetails extends ErrorOptions {
  /** The response, if one was read. */
  response?: RestResponse;
  /** Whether the same request could succeed later. */
  transient?: boolean;
  /** The wait that the server asked for. */
  retryAfterMs?: number;
  /** What a schema found wrong with the body. */
  problems?: readonly FieldProblem[];
}

/** A call that failed. Printing or serialising it shows no header, query string or body. */
export class RestError extends KeelsonError<RestErrorCode> {
  /** The class's name. */
  override name = "RestError";
  /** The status of the response, if one was read. */
  readonly status: number | undefined;
  /** Whether the same request could succeed later: a network error, or a status that is retried. */
  readonly transient: boolean;
  /** The wait that the server asked for in `Retry-After`. */
  readonly retryAfterMs: number | undefined;
  /** What a schema found wrong with the body. */
  readonly problems: readonly FieldProblem[];
  // Private, so that it stays out of logs: servers echo credentials in their error bodies.
  readonly #response: RestResponse | undefined;

  /** Makes an error. */
  constructor(code: RestErrorCode, message: string, details: RestErrorDetails = {}) {
    super(code, message, details);
    this.#response = details.response;
    this.status = details.response?.status;
    this.transient = details.transient ?? false;
    this.retryAfterMs = details.retryAfterMs;
    this.problems = details.problems ?? [];
  }

  /** The response, if one was read. */
  get response(): RestResponse | undefined {
    return this.#response;
  }
}

const TRANSIENT_STATUSES = [429, 500, 502, 503, 504];

export function statusError(
  label: string,
  response: RestResponse,
  nowMs: number,
  retryStatuses: readonly number[],
): RestError {
  const { status, headers } = response;
  return new RestError("REST_STATUS", `${label} answered ${status}`, {
    response,
    transient: TRANSIENT_STATUSES.includes(status) || retryStatuses.includes(status),
    retryAfterMs: retryAfterMs(headers, nowMs),
  });
}

export function redact(text: string, secrets: readonly string[], mark = "[redacted]"): string {
  return secrets.reduce((text, secret) => text.replaceAll(secret, mark), text);
}

const MAX_CAUSES = 4;

/** Runtimes put the whole URL in their errors, so the cause is a copy with that taken out. */
function scrubbed(error: unknown, secrets: readonly string[], depth = 1): Error {
  const { name, message, code, cause } =
    (error instanceof Error ? error : new Error("fetch failed")) as
      & Error
      & { code?: unknown };
  const text = redact(message.replace(/(https?:\/\/[^\s/?]+)[/?]\S*/gi, "$1"), secrets);
  const deeper = cause instanceof Error && depth < MAX_CAUSES;
  const copy = new Error(text, deeper ? { cause: scrubbed(cause, secrets, depth + 1) } : {});
  return Object.assign(copy, { name }, typeof code === "string" ? { code } : {});
}

export function networkError(label: string, error: unknown, secrets: readonly string[]): RestError {
  const cause = scrubbed(error, secrets);
  let root = cause;
  while (root.cause instanceof Error) root = root.cause;
  return new RestError("REST_NETWORK", `${label} failed: ${root.message}`, {
    cause,
    transient: true,
  });
}
