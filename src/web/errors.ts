import type { Context } from "hono";
import { hasCode, jsonLogger, type Logger } from "../core/mod.ts";
import {
  APP_ERROR_OPTIONS,
  checkErrorHooks,
  checkOptions,
  type ContextCallback,
  ERROR_OPTIONS,
} from "../internal/mod.ts";
import { dropStaleHeaders, moveCookies } from "./headers.ts";
import { codeOf, HttpError } from "./http-error.ts";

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
  /** Writes an error in another shape, as `problemDetails` of `web/problem` does. */
  formatError?: (error: HttpError) => Response;
}

/** Options for `adapt` and `flow`. */
export interface HandlerOptions extends RenderOptions {
  /** Throws an error that no rule fits, for hono's `app.onError` to answer. Default: `false`. */
  rethrow?: boolean;
}

/** `HttpError`, from any copy of this package, and hono's `HTTPException`. */
type Renderable = Error & { status: number; getResponse(): Response };

/** Checks the options once, so that a misspelt hook is found before the first error is. */
export function checkRenderOptions(
  owner: string,
  options: RenderOptions,
  more: readonly string[] = [],
): void {
  checkErrorHooks(checkOptions(owner, options, [...ERROR_OPTIONS, ...more as []]));
}

/** The response to an error, by the route's options and then the app's. */
export function errorResponse(
  thrown: unknown,
  context: Context,
  options: HandlerOptions = {},
  wasReturned = false,
): Response {
  const set: RenderOptions = context.get(APP_ERROR_OPTIONS) ?? options;
  const app = set === options ? {} : set;
  const format = options.formatError ?? app.formatError;
  const render = (error: Renderable): Response =>
    format && "code" in error ? format(error as HttpError) : error.getResponse();
  // `throw notFound()` is an easy slip, and its meaning is plain.
  let error = unwrapHttpError(thrown) ?? thrown;
  let response: Response | undefined;
  try {
    const known = forClient(error, options, app);
    if (known || !options.rethrow) response = render(known ?? internalError());
  } catch (fault) {
    error = new AggregateError([error, fault], "An error could not be rendered");
    response = internalError().getResponse();
  }
  const { status = 500 } = response ?? {};
  dropStaleHeaders(context, wasReturned && status < 500);
  // hono hands only an Error to its handler.
  if (!response) {
    throw error instanceof Error ? error : new Error("A handler failed", { cause: error });
  }
  if (error instanceof Error) context.error = error;
  if (status >= 500) {
    const isHeard = options.onError ?? options.logger;
    if (isHeard) report(error, context, options);
    if (!isHeard || app.onError) report(error, context, app);
  }
  const headers = moveCookies(new Headers(response.headers), context);
  return context.newResponse(response.body, { status: status as 500, headers });
}

function internalError(): HttpError {
  return new HttpError(500, "internal error");
}

function unwrapHttpError(value: unknown): HttpError | undefined {
  const error = value instanceof Error ? value : (value as { error?: unknown } | null)?.error;
  return error instanceof HttpError ? error : undefined;
}

function isRenderable(error: unknown): error is Renderable {
  return error instanceof Error && typeof (error as Renderable).getResponse === "function";
}

function forClient(error: unknown, own: RenderOptions, app: RenderOptions): Renderable | undefined {
  if (isRenderable(error)) {
    // An HTTPException with no response of its own would be sent as plain text.
    const bare = "res" in error && error.res === undefined && error.status >= 400;
    if (!bare) return error;
    const message = error.message || codeOf(error.status).toLowerCase().replaceAll("_", " ");
    return new HttpError(error.status, message);
  }
  const mapped = unwrapHttpError(own.mapError?.(error)) ?? unwrapHttpError(app.mapError?.(error));
  if (mapped) return mapped;
  // Their own messages name keys, tables and hosts, so they stay on the server.
  if (hasCode(error, "NOT_FOUND")) return new HttpError(404, "not found");
  if (hasCode(error, "TIMEOUT")) return new HttpError(504, "timed out");
}

async function report(error: unknown, context: Context, options: RenderOptions): Promise<void> {
  const requestId = context.get("requestId");
  // The path leaves out the query, where tokens often ride.
  const { method, path } = context.req;
  const fields = { ...requestId && { requestId }, method, path, error };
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
