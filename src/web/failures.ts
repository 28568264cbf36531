import { failure } from "../core/mod.ts";
import { checkOptions, type Duration, parseDuration } from "../internal/mod.ts";
import { HttpError, type HttpErrorOptions } from "./http-error.ts";
import type { HttpFailure } from "./rpc.ts";

/** Options for {@linkcode tooManyRequests}. */
export interface TooManyRequestsOptions extends HttpErrorOptions {
  /** How long the client should wait. Sent as `Retry-After`, rounded up to seconds. */
  retryAfter?: Duration;
}

/** A failure with any status from 400 to 599, and a code of your own. */
export function statusError<Status extends number = number>(
  status: Status,
  code: string,
  message: string,
  options?: Omit<HttpErrorOptions, "code">,
): HttpFailure<Status> {
  return failure(new HttpError(status, message, { ...options, code })) as HttpFailure<Status>;
}

/** A 400 failure. */
export function badRequest(
  message = "bad request",
  options?: HttpErrorOptions,
): HttpFailure<400> {
  return failure(new HttpError(400, message, options));
}

/** A 401 failure. */
export function unauthorized(
  message = "unauthorized",
  options?: HttpErrorOptions,
): HttpFailure<401> {
  return failure(new HttpError(401, message, options));
}

/** A 403 failure. */
export function forbidden(message = "forbidden", options?: HttpErrorOptions): HttpFailure<403> {
  return failure(new HttpError(403, message, options));
}

/** A 404 failure. */
export function notFound(message = "not found", options?: HttpErrorOptions): HttpFailure<404> {
  return failure(new HttpError(404, message, options));
}

/** A 409 failure. */
export function conflict(message = "conflict", options?: HttpErrorOptions): HttpFailure<409> {
  return failure(new HttpError(409, message, options));
}

/** A 429 failure. */
export function tooManyRequests(
  message = "too many requests",
  options: TooManyRequestsOptions = {},
): HttpFailure<429> {
  checkOptions("tooManyRequests", options, ["retryAfter", "code", "details", "headers", "cause"]);
  const { retryAfter, ...rest } = options;
  const headers = new Headers(rest.headers);
  if (retryAfter !== undefined) {
    headers.set("retry-after", String(Math.ceil(parseDuration(retryAfter, "retryAfter") / 1000)));
  }
  return failure(new HttpError(429, message, { ...rest, headers }));
}
