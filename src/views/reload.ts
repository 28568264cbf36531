import type { Duration } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkOptions,
  mediaType,
  parsePositiveDuration,
} from "../internal/mod.ts";

/** Options for {@linkcode liveReload}. */
export interface LiveReloadOptions {
  /** Pass `!isProduction()`. When false, the middleware does nothing. */
  enabled: boolean;
  /** How often an open page asks whether the server has restarted. Default: `"500ms"`. */
  interval?: Duration;
}

const PATH = "/_keelson/reload";

// A file of its own, because the content security policy forbids inline scripts. It polls, because
// an open stream would hold up the very restart that it waits for.
const script = (intervalMs: number): string =>
  `const run = document.currentScript.dataset.run;
setInterval(async () => {
  const response = document.hidden ? null : await fetch("${PATH}").catch(() => null);
  if (response?.ok && await response.text() !== run) location.reload();
}, ${intervalMs});`;

/**
 * Makes open pages reload when the server restarts. Views are code, so run the server with
 * `deno run --watch`, `bun --watch` or `wrangler dev`, and a saved change shows in the browser.
 * Install it first, to keep its polling out of the log and the rate limit.
 */
export function liveReload(options: LiveReloadOptions): AnyMiddleware {
  checkOptions("liveReload", options, ["enabled", "interval"]);
  const source = script(parsePositiveDuration(options.interval ?? "500ms", "interval"));
  if (!checkBoolean("enabled", options.enabled)) return anyMiddleware((_context, next) => next());
  let run: string | undefined;

  return anyMiddleware(async function liveReload(context, next) {
    run ??= crypto.randomUUID();
    const fresh = { "cache-control": "no-store" };
    if (context.req.path === PATH) return context.text(run, 200, fresh);
    if (context.req.path === `${PATH}.js`) {
      return context.body(source, 200, { ...fresh, "content-type": "text/javascript" });
    }
    await next();

    const { body, headers } = context.res;
    // Reloading the answer to a POST would send the form again.
    const isPage = context.req.method === "GET" && mediaType(headers) === "text/html" &&
      context.req.header("accept")?.includes("text/html");
    if (!isPage || body === null || headers.has("content-encoding")) return;
    const tag = new TextEncoder().encode(`<script src="${PATH}.js" data-run="${run}"></script>`);
    const tagged = body.pipeThrough(new TransformStream({ flush: (page) => page.enqueue(tag) }));
    context.res = new Response(tagged, context.res);
    for (const stale of ["content-length", "etag"]) context.res.headers.delete(stale);
  });
}
