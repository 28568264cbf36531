import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import { type AnyApp, type AnyContext, APP_ERROR_OPTIONS, ownContext } from "../internal/mod.ts";
import { checkRenderOptions, errorResponse, type RenderOptions } from "./errors.ts";
import { moveCookies, withContextHeaders } from "./headers.ts";
import { checkStatus, type Reply, type ReplyResult } from "./replies.ts";

// One header in a plain object is the form that hono hands to the runtime without copying.
const JSON_HEADERS = { "Content-Type": "application/json" };
const TEXT_HEADERS = { "Content-Type": "text/plain; charset=UTF-8" };

/**
 * Turns what a handler returned into a response, keeping the headers that middleware has set on
 * the context. A reply that cannot be written becomes a 500.
 */
export function renderResult(
  result: ReplyResult,
  context: AnyContext,
  options?: RenderOptions,
): Response {
  const own = ownContext(context);
  try {
    if (result instanceof Response) return withContextHeaders(result, own);
    if (result?.ok === true) return renderReply(result.value, own);
    if (result?.ok !== false) {
      throw new TypeError(
        "A handler must return a Response or a result such as ok() or notFound()",
      );
    }
  } catch (error) {
    return renderError(error, context, options);
  }
  return errorResponse(result.error, own, options, true);
}

function renderReply({ status, body, headers, format }: Reply, context: Context): Response {
  const code = checkStatus(status, body) as StatusCode;
  if (body === undefined) {
    return context.newResponse(null, {
      status: code,
      headers: moveCookies(new Headers(headers), context),
    });
  }

  const text = format === "text" ? String(body) : JSON.stringify(body);
  if (text === undefined) throw new TypeError(`A ${typeof body} cannot be sent as JSON`);
  const type = format === "text" ? TEXT_HEADERS : JSON_HEADERS;
  if (headers === undefined) return context.newResponse(text, code, type);

  const all = moveCookies(new Headers(headers), context);
  if (format !== "text" || !all.has("content-type")) all.set("content-type", type["Content-Type"]);
  return context.newResponse(text, { status: code, headers: all });
}

/** Turns anything that was thrown into a response. The client never sees an unknown error. */
export function renderError(
  thrown: unknown,
  context: AnyContext,
  options?: RenderOptions,
): Response {
  return errorResponse(thrown, ownContext(context), options, false);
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

/**
 * Gives a whole app one set of rules for errors: its plain routes, as {@linkcode jsonErrors} does,
 * and those of `adapt` and `flow` too. Call it before adding routes.
 */
export function installJsonErrors(app: AnyApp, options: RenderOptions = {}): void {
  app.onError(jsonErrors(options));
  app.use((context: AnyContext, next: () => Promise<void>) => {
    context.set(APP_ERROR_OPTIONS, options);
    return next();
  });
}
