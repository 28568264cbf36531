/**
 * Errors as RFC 9457 problem details, for the option `formatError`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { adapt, installJsonErrors, notFound } from "@keelson/kit/web";
 * import { problemDetails } from "@keelson/kit/web/problem";
 *
 * const app = new Hono();
 * installJsonErrors(app, { formatError: problemDetails });
 * app.get("/", adapt(() => notFound("no such user")));
 * assert.equal((await (await app.request("/")).json()).detail, "no such user");
 * ```
 *
 * @module
 */
import { codeOf, type HttpError } from "../http-error.ts";

/** The JSON that a client gets for an error, as RFC 9457 has it. */
export interface ProblemDetailsBody {
  /** Always `"about:blank"`: match on `code`. */
  type: string;
  /** The name of the status, where it has a common one. */
  title?: string;
  /** The status of the response. */
  status: number;
  /** A message that is safe to show. */
  detail: string;
  /** The kind of error, in upper snake case. */
  code: string;
  /** More about it, when there is more. */
  details?: unknown;
}

/** The statuses whose codes are not the names that RFC 9110 gives them. */
const TITLES: Record<number, string> = { 413: "Content Too Large", 500: "Internal Server Error" };

function titleOf(status: number): string | undefined {
  const code = codeOf(status);
  if (code === `HTTP_${status}`) return undefined;
  return TITLES[status] ??
    code.replaceAll("_", " ").replace(/\B\w+/g, (rest) => rest.toLowerCase());
}

/** An error as a response of the type `application/problem+json`. */
export function problemDetails(error: HttpError): Response {
  const { status, message: detail, code, details } = error;
  const title = titleOf(status);
  const body: ProblemDetailsBody = { type: "about:blank", title, status, detail, code, details };
  const headers = new Headers(error.headers);
  headers.set("content-type", "application/problem+json");
  return new Response(JSON.stringify(body), { status, headers });
}
