import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import { hasCode, jsonLogger, type Logger } from "../core/mod.ts";
import {
  type AnyContext,
  checkFunction,
  checkOptions,
  type ContextCallback,
  ownContext,
} from "../internal/mod.ts";
import { codeOf, HttpError } from "./http-error.ts";
import { checkStatus, type Reply, type ReplyResult } from "./replies.ts";

/** How errors become responses, and where their causes go. */
export interface RenderOptions {
  /**
   * Turns an error of your domain into one for the client, or returns `undefined` to leave it.
   * It is not asked about an `HttpError` or hono's `HTTPException`.
   */
  mapError?: (error: unknown) => HttpError | { readonly error: HttpError } | undefined;
  /** Hears the cause of each error of status 500 or more, in place of the logger. */
  onError?: ContextCallback<unknown, [error: unknown]>;
  /** Where those causes go when there is no `onError`. Default: JSON lines on `console.error`. */
  logger?: Logger;
}

/** `HttpError`, from any copy of this package, and hono's `HTTPException`. */
type Renderable = Error & { status: number; getResponse(): Response };

// One header in a plain object is the form that hono hands to the runtime without copying.
const JSON_HEADERS = { "Content-Type": "application/json" };
const TEXT_HEADERS = { "Content-Type": "text/plain; charset=UTF-8" };

/** Checks the options once, so that a misspelt hook is found before the first error is. */
export function checkRenderOptions(owner: string, options: RenderOptions): RenderOptions {
  const { mapError, onError, logger } = checkOptions(owner, options, [
    "mapError",
    "onError",
    "logger",
  ]);
  if (mapError !== undefined) checkFunction("mapError", mapError);
  if (onError !== undefined) checkFunction("onError", onError);
  if (logger !== undefined) checkFunction("logger.error", logger?.error);
  return options;
}

/**
 * Turns what a handler returned into a response, keeping the headers that middleware has set on
 * the context. It never throws: a reply that cannot be written becomes a 500.
 */
export function renderResult(
  result: ReplyResult,
  context: AnyContext,
  options?: RenderOptions,
): Response {
  try {
    if (result instanceof Response) return result;
    if (result?.ok === true) return renderReply(result.value, ownContext(context));
    if (result?.ok === false) return renderError(result.error, context, options);
    throw new TypeError("A handler must return a Response or a result such as ok() or notFound()");
  } catch (error) {
    return renderError(error, context, options);
  }
}

function renderReply({ status, body, headers, format }: Reply, context: Context): Response {
  const code = checkStatus(status, body) as StatusCode;
  if (body === undefined) {
    return context.newResponse(null, { status: code, headers: new Headers(headers) });
  }

  const text = format === "text" ? String(body) : JSON.stringify(body);
  if (text === undefined) throw new TypeError(`A ${typeof body} cannot be sent as JSON`);
  const type = format === "text" ? TEXT_HEADERS : JSON_HEADERS;
  if (headers === undefined) return context.newResponse(text, code, type);

  const all = new Headers(headers);
  if (format !== "text" || !all.has("content-type")) all.set("content-type", type["Content-Type"]);
  return context.newResponse(text, { status: code, headers: all });
}

/** Turns anything that was thrown into a response. The client never sees an unknown error. */
export function renderError(
  thrown: unknown,
  context: AnyContext,
  options: RenderOptions = {},
): Response {
  const own = ownContext(context);
  // `throw notFound()` is an easy slip, and its meaning is plain.
  let error = unwrapHttpError(thrown) ?? thrown;
  let response: Response;
  try {
    response = forClient(error, options).getResponse();
  } catch (fault) {
    error = new AggregateError([error, fault], "An error could not be rendered");
    response = internalError().getResponse();
  }
  if (error instanceof Error) own.error = error;
  if (response.status >= 500) report(error, own, options);
  return own.newResponse(response.body, response);
}

/**
 * An error handler for a whole app, so that plain hono routes answer as adapted ones do:
 * `app.onError(jsonErrors({ logger }))`.
 */
export function jsonErrors(
  options: RenderOptions = {},
): (error: unknown, context: AnyContext) => Response {
  checkRenderOptions("jsonErrors", options);
  return (error, context) => renderError(error, context, options);
}

function unwrapHttpError(value: unknown): HttpError | undefined {
  const error = value instanceof Error ? value : (value as { error?: unknown } | null)?.error;
  return error instanceof HttpError ? error : undefined;
}

function isRenderable(error: unknown): error is Renderable {
  return error instanceof Error && typeof (error as Renderable).getResponse === "function";
}

function internalError(): HttpError {
  return new HttpError(500, "internal error");
}

function forClient(error: unknown, { mapError }: RenderOptions): Renderable {
  if (isRenderable(error)) {
    // An HTTPException with no response of its own would be sent as plain text.
    const bare = "res" in error && error.res === undefined && error.status >= 400;
    if (!bare) return error;
    const message = error.message || codeOf(error.status).toLowerCase().replaceAll("_", " ");
    return new HttpError(error.status, message);
  }
  const mapped = unwrapHttpError(mapError?.(error));
  if (mapped) return mapped;
  // Their own messages name keys, tables and hosts, so they stay on the server.
  if (hasCode(error, "NOT_FOUND")) return new HttpError(404, "not found");
  if (hasCode(error, "TIMEOUT")) return new HttpError(504, "timed out");
  return internalError();
}

async function report(error: unknown, context: Context, options: RenderOptions): Promise<void> {
  // The path leaves out the query, where tokens often ride.
  const fields = { method: context.req.method, path: context.req.path, error };
  const { onError, logger = jsonLogger({ write: (line) => console.error(line) }) } = options;
  try {
    if (onError) await onError(error, context);
    else logger.error("request failed", fields);
  } catch (hookError) {
    try {
      logger.error("request failed", { ...fields, hookError });
    } catch {
      // With the logger broken there is nobody left to tell, and the client still needs its answer.
    }
  }
}
