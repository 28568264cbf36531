import { describeValue } from "../internal/mod.ts";

/** A value for a path or a query string. A date is written in ISO 8601. */
export type UrlValue = string | number | bigint | boolean | Date;

/** Query parameters. A list repeats its name; `undefined` and `null` are left out. */
export type Query =
  | Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>
  | URLSearchParams;

/** Values for the `{name}` placeholders of a path. */
export type PathParams = Readonly<Record<string, UrlValue | undefined>>;

// No message here quotes a URL or a value, since either may hold a credential.

export function parseHttpUrl(name: string, text: string | URL): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") {
    throw new TypeError(`${name} must be a URL that starts with http:// or https://`);
  }
  if (url.username || url.password) {
    throw new TypeError(`${name} must hold no user name or password; pass them as auth`);
  }
  return url;
}

function escapeValue(what: string, value: unknown): string {
  const text = value instanceof Date ? value.toJSON() : value;
  if (!["string", "number", "bigint", "boolean"].includes(typeof text) || Number.isNaN(text)) {
    throw new TypeError(
      `${what} must be text, a number, a boolean or a date, got ${describeValue(value)}`,
    );
  }
  return encodeURIComponent(String(text).toWellFormed());
}

function fill(template: string, params: PathParams, mayBeEmpty: boolean): string {
  return template.replace(/\{([\w-]+)\}/g, (_, name: string) => {
    const what = `Path parameter "${name}"`;
    const text = escapeValue(what, Object.hasOwn(params, name) ? params[name] : undefined);
    // Or DELETE /users/{id} would be sent to /users/.
    if (text === "" && !mayBeEmpty) throw new RangeError(`${what} must not be empty`);
    return text;
  }).replace(/[\p{Cc} #\\]/gu, encodeURIComponent);
}

function queryPairs(query: Query): string[] {
  const entries = query instanceof URLSearchParams ? [...query] : Object.entries(query);
  return entries.flatMap(([name, values]) =>
    [values].flat().filter((value) => value !== undefined && value !== null).map((value) =>
      `${escapeValue("A name", name)}=${
        escapeValue(`Query parameter ${describeValue(name)}`, value)
      }`
    )
  );
}

function rootOf(base: URL): string {
  return base.origin + base.pathname.replace(/\/+$/, "");
}

export function isUnder(base: URL, { href }: URL): boolean {
  const root = rootOf(base);
  return href.startsWith(root) && /^($|[/?#])/.test(href.slice(root.length));
}

/** A whole URL, such as a next-page link. A server wrote it, so it is changed as little as can be. */
function linkedUrl(base: URL, url: URL, params: PathParams, query: Query): URL {
  const search = url.search.slice(1).replace(
    /\{([\w-]+)\}/g,
    (whole, name) => Object.hasOwn(params, name) ? fill(whole, params, true) : whole,
  );
  const lacking = base.search.slice(1).split("&").filter((pair) =>
    !url.searchParams.has([...new URLSearchParams(pair).keys()][0] ?? "")
  );
  return withSearch(url.origin + url.pathname, [...lacking, search, ...queryPairs(query)]);
}

function withSearch(start: string, pairs: string[]): URL {
  const text = pairs.filter((pair) => pair !== "").join("&");
  return new URL(start + (text && `?${text}`));
}

/** The URL of a call, and its route for messages. Nothing given here can lead out of the base. */
export function locate(
  base: URL,
  path: string,
  params: PathParams = {},
  query: Query = {},
): { url: URL; route: string } {
  if (typeof path !== "string") throw new TypeError(`path must be a string, got ${typeof path}`);
  if (!/^([a-z][a-z\d+.-]*:)?\/\//i.test(path)) {
    return { url: joinedUrl(base, path, params, query), route: path.split("?")[0] };
  }
  const url = URL.canParse(path) ? new URL(path) : undefined;
  if (!url || !isUnder(base, url)) throw new RangeError("path must stay under baseUrl");
  const route = (url.origin + url.pathname).slice(rootOf(base).length);
  return { url: linkedUrl(base, url, params, query), route };
}

function joinedUrl(base: URL, path: string, params: PathParams, query: Query): URL {
  const [route, ...search] = path.split("?");
  const filled = fill(route, params, false);
  if (/(^|\/)(\.|%2e){1,2}(\/|$)/i.test(filled)) {
    throw new RangeError('path must stay under baseUrl, with no "." or ".." segment');
  }
  const pathname = filled === ""
    ? base.pathname
    : `${base.pathname.replace(/\/+$/, "")}/${filled.replace(/^\//, "")}`;
  const pairs = [base.search.slice(1), fill(search.join("?"), params, true), ...queryPairs(query)];
  return withSearch(base.origin + pathname, pairs);
}

/** A copy of `url` with one parameter set or removed, and the others spelt as they were. */
export function withParameter(url: URL, name: string, value: string | undefined): URL {
  const kept = url.search.slice(1).split("&").filter((pair) =>
    pair !== "" && !new URLSearchParams(pair).has(name)
  );
  const copy = new URL(url);
  copy.search = [...kept, ...queryPairs({ [name]: value })].join("&");
  return copy;
}
