import { KeelsonError } from "../core/mod.ts";
import { checkInteger, checkOptions, checkText } from "../internal/mod.ts";

/** Options for {@linkcode HttpError}, and for helpers such as `badRequest`. */
export interface HttpErrorOptions {
  /** What clients match on. Default: named after the status, such as `NOT_FOUND`. */
  code?: string;
  /** Any JSON value for the client, such as a list of bad fields. */
  details?: unknown;
  /** Headers for the response, such as `Retry-After`. */
  headers?: HeadersInit;
  /** What lies behind the error. For logs: it is never sent. */
  cause?: unknown;
}

/** The JSON that a client gets for every error. */
export interface HttpErrorBody {
  /** A message that is safe to show. */
  error: string;
  /** The kind of error, in upper snake case. */
  code: string;
  /** More about it, when there is more. */
  details?: unknown;
}

const CODES: Readonly<Record<number, string>> = {
  400: "BAD_REQUEST",
  401: "UNAUTHORIZED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  405: "METHOD_NOT_ALLOWED",
  408: "REQUEST_TIMEOUT",
  409: "CONFLICT",
  410: "GONE",
  412: "PRECONDITION_FAILED",
  413: "REQUEST_TOO_LARGE",
  415: "UNSUPPORTED_MEDIA_TYPE",
  422: "UNPROCESSABLE_CONTENT",
  429: "TOO_MANY_REQUESTS",
  500: "INTERNAL_ERROR",
  501: "NOT_IMPLEMENTED",
  502: "BAD_GATEWAY",
  503: "SERVICE_UNAVAILABLE",
  504: "GATEWAY_TIMEOUT",
};

/** The code of a status that was given none. */
export function codeOf(status: number): string {
  return CODES[status] ?? `HTTP_${status}`;
}

/**
 * An error that is meant for the client. Return it in a failure or throw it: it renders as JSON
 * from any hono handler or middleware, with no set-up.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { HttpError } from "@keelson/kit/web";
 *
 * const app = new Hono().get("/", () => {
 *   throw new HttpError(402, "top up first", { code: "NO_CREDIT" });
 * });
 * assert.deepEqual(await (await app.request("/")).json(), { error: "top up first", code: "NO_CREDIT" });
 * ```
 */
export class HttpError extends KeelsonError {
  /** The class's name. */
  override name = "HttpError";
  /** The status of the response, from 400 to 599. */
  readonly status: number;
  /** What the client gets as `details`. */
  readonly details: unknown;
  /** Headers for the response. */
  readonly headers: HeadersInit | undefined;

  /** Makes an error whose `message` the client will see. */
  constructor(status: number, message: string, options: HttpErrorOptions = {}) {
    checkInteger("status", status, { min: 400, max: 599 });
    checkOptions("HttpError", options, ["code", "details", "headers", "cause"]);
    super(checkText("code", options.code ?? codeOf(status)), message, options);
    this.status = status;
    this.details = options.details;
    this.headers = options.headers;
  }

  /** The error as a response. hono's default error handler calls this. */
  getResponse(): Response {
    const body: HttpErrorBody = { error: this.message, code: this.code, details: this.details };
    const headers = new Headers(this.headers);
    headers.set("content-type", "application/json");
    return new Response(JSON.stringify(body), { status: this.status, headers });
  }
}
