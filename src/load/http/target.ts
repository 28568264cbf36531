import type { Duration } from "../../core/mod.ts";
import {
  checkOptions,
  checkText,
  describeValue,
  encodeBase64,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import type { Checks } from "./checks.ts";
import type { TransportRequest } from "./transport.ts";

/** An HTTP request to send. Redirects are not followed. */
export interface HttpTarget {
  /** An `http:` or `https:` URL. A user and password in it become Basic authorization. */
  url: string;
  /** Any method but CONNECT. Default: POST with `json` or `form`, and otherwise GET. */
  method?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** Escaped, and added to the URL. */
  query?: Record<string, string | number | boolean>;
  /** Not sent with GET or HEAD, and the report then warns. No content type is added. */
  body?: string | Uint8Array;
  /** A body to send as JSON. */
  json?: unknown;
  /** A body to send as an HTML form does. */
  form?: Record<string, string | number | boolean>;
  /** The limit on the whole exchange, connecting included. Default: `"30s"`. */
  timeout?: Duration;
  /** What the reply must be like. Without them, any status under 400 passes. */
  checks?: Checks;
}

/** A checked target. */
export interface HttpRequest extends TransportRequest {
  /** Says how it differs from the target, if it does. */
  caveat?: string;
}

export const TARGET_KEYS = [
  "url",
  "method",
  "headers",
  "query",
  "body",
  "json",
  "form",
  "timeout",
  "checks",
] as const;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const utf8 = new TextEncoder();

// No message here quotes a URL, a header's value or a body, as any of them can hold a secret.

export function isAbsolute(url: string): boolean {
  return /^\s*[a-z][a-z\d+.-]*:\/\//i.test(url);
}

export function checkUrl(name: string, text: string): URL {
  const url = URL.parse(checkText(name, text));
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new TypeError(`${name} must be a valid URL that starts with http:// or https://`);
}

/** The entries of what must be a plain object. */
export function entriesOf<Value>(name: string, given: Record<string, Value>): [string, Value][] {
  if (Object(given) === given && !(Symbol.iterator in given)) return Object.entries(given);
  throw new TypeError(`${name} must be names with their values`);
}

/** Text as a header holds it, in UTF-8, or `undefined` if it is not one line. */
export function headerValue(text: string): string | undefined {
  if (!/[^\t -~]/.test(text)) return text;
  if (/[^\t -~\u0080-\uffff]/.test(text)) return undefined;
  return Array.from(utf8.encode(text), (byte) => String.fromCharCode(byte)).join("");
}

function checkHeaders(owner: string, given: Record<string, string>): Map<string, string> {
  const headers = new Map<string, string>();
  for (const [name, text] of entriesOf(owner, given)) {
    if (!TOKEN.test(name)) {
      const shown = describeValue(name.replace(/([:\s]).+/s, "$1…"));
      throw new TypeError(`${owner} has ${shown}, which is not a header name`);
    }
    const value = typeof text === "string" ? headerValue(text.trim()) : undefined;
    if (value === undefined) throw new TypeError(`${owner}.${name} must be one line of text`);
    const key = name.toLowerCase();
    if (key === "transfer-encoding" || key === "upgrade") {
      throw new TypeError(`${owner}.${name} cannot be set`);
    }
    const separator = key === "cookie" ? "; " : ", ";
    headers.set(key, headers.has(key) ? headers.get(key) + separator + value : value);
  }
  // It follows from the body.
  headers.delete("content-length");
  return headers;
}

function encodePairs(owner: string, pairs: Record<string, unknown>): string {
  return entriesOf(owner, pairs).map(([name, value]) => {
    if (!["string", "number", "boolean"].includes(typeof value)) {
      throw new TypeError(`${owner}.${name} must be text or a number`);
    }
    return [name, `${value}`].map((text) => encodeURIComponent(text.toWellFormed())).join("=");
  }).join("&");
}

function basicAuthorization({ username, password }: URL): string {
  const pair = `${username}:${password}`
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return `Basic ${encodeBase64(Uint8Array.from(pair, (char) => char.charCodeAt(0)))}`;
}

/** The body, and the content type that goes with it by default. */
function bodyOf(owner: string, { body, json, form }: HttpTarget): [string | Uint8Array, string?] {
  if ([body, json, form].filter((given) => given !== undefined).length > 1) {
    throw new TypeError(`${owner} can have only one of body, json and form`);
  }
  if (json !== undefined) return [JSON.stringify(json), "application/json"];
  if (form !== undefined) {
    return [encodePairs(`${owner}.form`, form), "application/x-www-form-urlencoded"];
  }
  if (body === undefined || typeof body === "string" || body instanceof Uint8Array) {
    return [body ?? ""];
  }
  throw new TypeError(`${owner}.body must be text or bytes; use json for an object`);
}

function checkMethod(name: string, given: string): string {
  const method = checkText(name, given).trim().toUpperCase();
  if (TOKEN.test(method) && method !== "CONNECT") return method;
  throw new RangeError(mustBe(name, "an HTTP method other than CONNECT", given));
}

/** Checks all of a target but its `checks`. Errors call it `owner`. */
export function checkTarget(target: HttpTarget, owner = "target"): HttpRequest {
  checkOptions(owner, target, TARGET_KEYS);
  const url = checkUrl(`${owner}.url`, target.url);
  const [body, type] = bodyOf(owner, target);
  const method = checkMethod(`${owner}.method`, target.method ?? (type ? "POST" : "GET"));
  const headers = checkHeaders(`${owner}.headers`, target.headers ?? {});
  if (type && !headers.has("content-type")) headers.set("content-type", type);
  if ((url.username || url.password) && !headers.has("authorization")) {
    headers.set("authorization", basicAuthorization(url));
  }
  const query = [url.search.slice(1), encodePairs(`${owner}.query`, target.query ?? {})]
    .filter(Boolean).join("&");

  const bytes = typeof body === "string" ? utf8.encode(body) : new Uint8Array(body);
  const dropsBody = bytes.length > 0 && (method === "GET" || method === "HEAD");
  const sendsBody = bytes.length > 0 ? !dropsBody : /^(POST|PUT|PATCH)$/.test(method);
  return {
    method,
    origin: url.origin,
    path: url.pathname + (query && `?${query}`),
    headers: [...headers],
    body: sendsBody ? bytes : undefined,
    timeoutMs: parsePositiveDuration(target.timeout ?? "30s", `${owner}.timeout`),
    keep: "status",
    caveat: dropsBody
      ? `The body of ${owner} is not sent, because its method is ${method}. Give it another method.`
      : undefined,
  };
}

/** What several requests share. */
export type TargetDefaults = Partial<Pick<HttpTarget, "url" | "headers" | "timeout">>;

/** Puts a path after the base URL's own, as API clients do, and keeps the queries of both. */
function joinUrl(base: string, path: string): string {
  const [start, baseQuery] = base.replace(/#.*/s, "").split(/\?(.*)/s);
  const [end, query] = path.trim().replace(/#.*/s, "").split(/\?(.*)/s);
  const joined = end === "" ? start : `${start.replace(/\/+$/, "")}/${end.replace(/^\//, "")}`;
  return `${joined}?${[baseQuery, query].filter(Boolean).join("&")}`;
}

/** `target` with what it leaves to `defaults`. Given a body, its method is POST by default. */
export function withDefaults(
  target: HttpTarget,
  defaults: TargetDefaults,
  owner: string,
): HttpTarget {
  const own = entriesOf(`${owner}.headers`, target.headers ?? {});
  const names = own.map(([name]) => name.toLowerCase());
  const shared = Object.entries(defaults.headers ?? {})
    .filter(([name]) => !names.includes(name.toLowerCase()));
  const url = checkText(`${owner}.url`, target.url);
  return {
    ...target,
    url: defaults.url === undefined || isAbsolute(url) ? url : joinUrl(defaults.url, url),
    method: target.method ?? (target.body === undefined ? undefined : "POST"),
    headers: Object.fromEntries([...shared, ...own]),
    timeout: target.timeout ?? defaults.timeout,
  };
}
