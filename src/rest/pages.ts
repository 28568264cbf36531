import { abortable, checkFunction, checkInteger, promiseOf } from "../internal/mod.ts";
import { Call, type Settings } from "./call.ts";
import { RestError } from "./errors.ts";
import { headerText } from "./headers.ts";
import type { RestCallOptions } from "./request.ts";
import type { RestResponse } from "./response.ts";
import { isUnder } from "./url.ts";

/** A link to the next page, whole or relative to this one. The last page has none. */
export type NextLink = string | URL | null | undefined;

/** Options for {@linkcode RestClient.pages}. `params` and `query` are for the first page alone. */
export interface RestPagesOptions extends RestCallOptions {
  /** Finds the link to the next page. Default: the `Link` header's, with `rel="next"`. */
  next?: (response: RestResponse) => NextLink | PromiseLike<NextLink>;
  /** The most pages to fetch. A link to one more is `REST_TOO_LARGE`. Default: 10,000. */
  maxPages?: number;
}

// RFC 8288. A comma or a semicolon may stand inside the brackets, or inside quotes.
const LINK = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"|[^,"<])*)/g;
const PARAMETER = /;\s*([^\s;=]+)\s*(?:=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*)))?/g;

function linkedAsNext({ headers }: RestResponse): NextLink {
  for (const [, target, parameters] of headerText(headers.get("link") ?? "").matchAll(LINK)) {
    const rel = [...parameters.matchAll(PARAMETER)].find(([, name]) => /^rel$/i.test(name));
    if (rel && /(^|\s)next(\s|$)/i.test(rel[2] ?? rel[3] ?? "")) return target;
  }
}

export async function* pages(
  settings: Settings,
  path: string,
  { next = linkedAsNext, maxPages = 10_000, params, query, ...options }: RestPagesOptions,
): AsyncIterableIterator<RestResponse> {
  checkFunction("next", next);
  checkInteger("maxPages", maxPages, { min: 1 });
  const followed = new Set<string>();
  let call = new Call(settings, { ...options, method: "GET", path, params, query });
  const { label } = call;
  for (let count = 1;; count++) {
    const response = await call.run();
    yield response;
    const link = await abortable(promiseOf(() => next(response)), options.signal);
    if (!link) return;
    if (typeof link !== "string" && !(link instanceof URL)) {
      throw new TypeError(`next must give a link or nothing, got ${typeof link}`);
    }
    const url = URL.canParse(link, call.url) ? new URL(link, call.url) : undefined;
    if (!url || !isUnder(settings.base, url)) {
      throw new RestError("REST_REDIRECT", `${label} has a next page that is not under baseUrl`);
    }
    if (followed.has(url.href)) {
      throw new RestError("REST_REDIRECT", `${label} has pages that link in a circle`);
    }
    if (count === maxPages) {
      throw new RestError("REST_TOO_LARGE", `${label} has more than maxPages (${maxPages}) pages`);
    }
    followed.add(url.href);
    call = new Call(settings, { ...options, method: "GET", path: url.href });
  }
}
