import { type Clock, type Duration, systemClock } from "../../core/mod.ts";
import {
  checkOneOf,
  checkOptions,
  checkText,
  describeValue,
  encodeBase64,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import { drain, type ScenarioContext } from "../engine/scenario.ts";

/** The HTTP request that is sent for every arrival. Redirects are not followed. */
export interface HttpTarget {
  /** An `http:` or `https:` URL. A user and password in it become Basic authorization. */
  url: string;
  /** GET, HEAD, POST, PUT, PATCH, DELETE or OPTIONS. Default: GET. */
  method?: string;
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** Not sent with GET or HEAD. No content type is added. */
  body?: string | Uint8Array;
  /** The limit on the whole exchange, connecting included. Default: `"30s"`. */
  timeout?: Duration;
}

/** Options for {@linkcode fetchScenario}. */
export interface FetchScenarioOptions {
  /** Sends the requests: a hono app's `request`, for one. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Response | Promise<Response>;
  /** The source of time. */
  clock?: Clock;
}

/** A checked target. Header values hold one byte in each character. */
export interface HttpRequest {
  url: URL;
  method: string;
  headers: Headers;
  body: Uint8Array<ArrayBuffer> | undefined;
  timeoutMs: number;
}

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const utf8 = new TextEncoder();

// No message here quotes a URL, a header's value or a body, as any of them can hold a secret.

function checkUrl(text: string): URL {
  const url = URL.parse(checkText("target.url", text));
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new TypeError("target.url must be a valid URL that starts with http:// or https://");
}

function checkHeaders(given: Record<string, string>): Headers {
  if (Object(given) !== given || Symbol.iterator in given) {
    throw new TypeError("target.headers must be names with their values");
  }
  const headers = new Headers();
  for (const [name, value] of Object.entries(given)) {
    if (!TOKEN.test(name)) {
      const shown = describeValue(name.replace(/([:\s]).+/s, "$1…"));
      throw new TypeError(`target.headers has ${shown}, which is not a header name`);
    }
    if (typeof value !== "string" || /[^\t -~\u0080-\uffff]/.test(value.trim())) {
      throw new TypeError(`target.headers.${name} must be one line of text`);
    }
    if (/^(transfer-encoding|upgrade)$/i.test(name)) {
      throw new TypeError(`target.headers.${name} cannot be set`);
    }
    const bytes = Array.from(utf8.encode(value.trim()), (byte) => String.fromCharCode(byte));
    headers.append(name, bytes.join(""));
  }
  // It follows from the body.
  headers.delete("content-length");
  return headers;
}

function moveCredentials(url: URL, headers: Headers): void {
  if ((url.username || url.password) && !headers.has("authorization")) {
    const pair = `${url.username}:${url.password}`
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const bytes = Uint8Array.from(pair, (char) => char.charCodeAt(0));
    headers.set("authorization", `Basic ${encodeBase64(bytes)}`);
  }
  url.username = url.password = url.hash = "";
}

export function checkTarget(target: HttpTarget): HttpRequest {
  checkOptions("target", target, ["url", "method", "headers", "body", "timeout"]);
  const url = checkUrl(target.url);
  const named = checkText("target.method", target.method ?? "GET").trim().toUpperCase();
  const method = checkOneOf("target.method", named, METHODS);
  const headers = checkHeaders(target.headers ?? {});
  moveCredentials(url, headers);

  const { body = "" } = target;
  if (typeof body !== "string" && !(body instanceof Uint8Array)) {
    throw new TypeError("target.body must be text; put JSON in quotes");
  }
  const bytes = typeof body === "string" ? utf8.encode(body) : new Uint8Array(body);
  const sendsBody = bytes.length > 0 ? !/GET|HEAD/.test(method) : method.startsWith("P");
  const timeoutMs = parsePositiveDuration(target.timeout ?? "30s", "target.timeout");
  return { url, method, headers, body: sendsBody ? bytes : undefined, timeoutMs };
}

/** The method and the URL, without the parts that can hold secrets. */
export function describeTarget({ method, url }: HttpRequest): string {
  return `${method} ${url.origin}${url.pathname}`;
}

/** A scenario that sends `target` with `fetch`, on any runtime, and gives the status. */
export function fetchScenario(
  target: HttpTarget,
  options: FetchScenarioOptions = {},
): (context: Pick<ScenarioContext, "signal">) => Promise<number> {
  const { url: { href }, method, headers, body, timeoutMs } = checkTarget(target);
  checkOptions("fetchScenario", options, ["fetch", "clock"]);
  const { fetch: send = fetch, clock = systemClock } = options;
  const limit = timeout(timeoutMs, { clock });
  return ({ signal }) =>
    limit.run(
      async ({ signal }) =>
        drain(await send(href, { method, headers, body, signal, redirect: "manual" })),
      { signal },
    );
}
