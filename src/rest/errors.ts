import { type FieldProblem, KeelsonError } from "../core/mod.ts";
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
  /** Whether the same request could succeed later: a network error, 429, 500, 502, 503 or 504. */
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

function retryAfterMs(headers: Headers, nowMs: number): number | undefined {
  const text = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text) * 1000;
  const atMs = httpDate(text);
  if (atMs === undefined) return undefined;
  // Measured on the server's own clock if it shows it, since ours may differ.
  return Math.max(0, atMs - (httpDate(headers.get("date") ?? "") ?? nowMs));
}

function httpDate(text: string): number | undefined {
  // Date.parse alone would read "-1" as a date, and the old form without a zone as local time.
  if (!/^[a-z]{3}.* \d\d:\d\d:\d\d /i.test(text)) return undefined;
  return Date.parse(/:\d\d \d{4}$/.test(text) ? `${text} GMT` : text) || undefined;
}

export function statusError(label: string, response: RestResponse, nowMs: number): RestError {
  return new RestError("REST_STATUS", `${label} answered ${response.status}`, {
    response,
    transient: TRANSIENT_STATUSES.includes(response.status),
    retryAfterMs: retryAfterMs(response.headers, nowMs),
  });
}

const MAX_CAUSES = 4;

/** Runtimes put the whole URL in their errors, so the cause is a copy with that taken out. */
function scrubbed(error: unknown, secrets: readonly string[], depth = 1): Error {
  const { name, message, code, cause } =
    (error instanceof Error ? error : new Error("fetch failed")) as
      & Error
      & { code?: unknown };
  const text = secrets.reduce(
    (text, secret) => text.replaceAll(secret, "[redacted]"),
    message.replace(/(https?:\/\/[^\s/?]+)[/?]\S*/gi, "$1"),
  );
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
