import type { Context, Env, Hono, Schema } from "hono";
import { jsonLogger, type Logger, messageOf, withFields } from "../core/mod.ts";
import {
  type AnyApp,
  APP_ERROR_OPTIONS,
  checkFunction,
  checkOptions,
  type ContextCallback,
  mediaType,
  requestKind,
} from "../internal/mod.ts";
import { Document, html } from "../views/mod.ts";
import { HttpError, type HttpErrorBody, renderError, type RenderOptions } from "../web/mod.ts";
import type { ProblemDetailsBody } from "../web/problem/mod.ts";
import { currentRequestId } from "./request-id.ts";

/** What an error page may show. All of it is safe for the visitor. */
export interface ErrorPageProps {
  /** The response's status. */
  status: number;
  /** A sentence for the visitor. */
  message: string;
  /** The kind of error, in upper snake case. */
  code: string;
  /** What to quote when asking for help. */
  requestId: string | undefined;
}

/** Options for {@linkcode installRecovery}. */
export interface RecoveryOptions extends RenderOptions {
  /** Makes the page that a browser gets. Its status is set for you. Without one it gets a plain page. */
  errorPage?: ContextCallback<
    Response | undefined | Promise<Response | undefined>,
    [error: ErrorPageProps]
  >;
}

function plainPage(error: ErrorPageProps, context: Context): Response | Promise<Response> {
  const { status, message, requestId } = error;
  const reference = requestId && html`<p>Reference: <code>${requestId}</code></p>`;
  // deno-fmt-ignore
  const children = html`<main><h1>Error ${status}</h1><p>${message}</p>${reference}</main>`;
  return context.html(Document({ title: `Error ${status}`, children }));
}

/** hono passes only an `Error` to its handler, and lets anything else escape past all middleware. */
function asError(thrown: unknown): Error {
  const error = thrown instanceof Error ? thrown : (thrown as { error?: unknown } | null)?.error;
  if (error instanceof Error) return error;
  return new Error(`A value that is not an Error was thrown: ${messageOf(thrown)}`);
}

function loggerFor(context: Context, logger: Logger): Logger {
  return withFields(logger, { requestId: currentRequestId(context) });
}

/**
 * Makes `app` answer whatever is thrown, and every unknown path: with JSON for an API and a page for
 * a browser. The cause of a 500 goes to the log with the request id, and never to the client.
 * Call it before adding routes.
 */
export function installRecovery(app: AnyApp, options?: RecoveryOptions): void;
/** The same, with the app's type arguments spelt out. */
export function installRecovery<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  options?: RecoveryOptions,
): void;
export function installRecovery(app: AnyApp, options: RecoveryOptions = {}): void {
  checkOptions("installRecovery", options, [
    "logger",
    "mapError",
    "onError",
    "errorPage",
    "formatError",
  ]);
  const { mapError, onError, errorPage, formatError } = options;
  const { logger = jsonLogger({ write: (line) => console.error(line) }) } = options;
  checkFunction("logger.error", logger?.error);
  for (const [name, hook] of Object.entries({ mapError, onError, errorPage, formatError })) {
    if (hook !== undefined) checkFunction(name, hook);
  }
  const rules = { mapError, onError, logger, formatError };

  async function pageFor(error: ErrorPageProps, context: Context): Promise<Response> {
    // Nobody reads the page for a missing image, and a layout would spend the flash messages on it.
    const isRead = /^(document|i?frame|empty)$/.test(
      context.req.header("sec-fetch-dest") ?? "empty",
    );
    try {
      return (isRead && await errorPage?.(error, context)) || await plainPage(error, context);
    } catch (fault) {
      // A layout may need the session or the database, and that may be what failed.
      loggerFor(context, logger).error("error page failed", { error: fault });
      return await plainPage(error, context);
    }
  }

  async function answer(thrown: unknown, context: Context): Promise<Response> {
    const json = renderError(thrown, context, rules);
    const isJson = /^application\/(problem\+)?json$/.test(mediaType(json.headers));
    if (requestKind(context) === "api" || !isJson) return json;
    const body: Partial<HttpErrorBody & ProblemDetailsBody> | null = await json.clone().json()
      .catch(() => null);
    const text = body?.error ?? body?.detail;
    if (typeof text !== "string" || typeof body?.code !== "string") return json;

    const { status, headers } = json;
    const message = text.replace(/^./, (first) => first.toUpperCase());
    const requestId = currentRequestId(context);
    const page = await pageFor({ status, message, code: body.code, requestId }, context);
    const all = new Headers(headers);
    for (const [name, value] of page.headers) if (name !== "set-cookie") all.set(name, value);
    return new Response(page.body, { status, headers: all });
  }

  const router = app as Hono;
  router.use(async function recovery(context: Context, next) {
    context.set(APP_ERROR_OPTIONS, rules);
    try {
      await next();
    } catch (thrown) {
      throw asError(thrown);
    }
  });
  router.onError(answer);
  router.notFound((context) => answer(new HttpError(404, "not found"), context));
}
