// The client's side of a simulated exchange: the arguments of fetch, checked and copied.
import { checkText } from "../../internal/mod.ts";
import { networkError } from "./errors.ts";

/** The options of `fetch`, and who is calling. */
export interface SimulatedRequestInit extends RequestInit {
  /** The client's address, as the handler sees it. Default: `"192.0.2.1"`. */
  remoteAddress?: string;
}

/** A request that can be delivered any number of times. */
export interface Outgoing {
  url: URL;
  method: string;
  headers: Headers;
  body: string | Promise<Uint8Array> | undefined;
  redirect: RequestRedirect;
  signal: AbortSignal | undefined;
  remoteAddress: string;
}

/** Set aside for documentation. Unlike loopback, no guard trusts it. */
const DEFAULT_ADDRESS = "192.0.2.1";
const TEXT_TYPE = "text/plain;charset=UTF-8";
const METHODS_WITH_BODY = ["POST", "PUT", "PATCH", "DELETE"];
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const BODY_HEADERS = ["type", "length", "encoding", "language", "location"]
  .map((name) => `content-${name}`);
const CREDENTIAL_HEADERS = ["authorization", "proxy-authorization", "cookie"];

export function toOutgoing(input: string | URL | Request, init: SimulatedRequestInit): Outgoing {
  const remoteAddress = checkText("remoteAddress", init.remoteAddress ?? DEFAULT_ADDRESS);
  const { method = "GET", body = null, redirect = "follow" } = init;
  const isSimple = METHODS_WITH_BODY.includes(method)
    ? body === null || typeof body === "string"
    : body === null && method === "GET";
  // Making a Request costs as much as the rest of an exchange, so the usual call does without.
  if (isSimple && !(input instanceof Request)) {
    const headers = new Headers(init.headers);
    const text = typeof body === "string" ? body : undefined;
    if (text !== undefined && !headers.has("content-type")) headers.set("content-type", TEXT_TYPE);
    const signal = init.signal ?? undefined;
    return { url: urlOf(input), method, headers, body: text, redirect, signal, remoteAddress };
  }

  const request = new Request(input, { duplex: "half", ...init } as RequestInit);
  // Bun's fetch refuses this too, but its Request does not.
  if (request.body !== null && ["GET", "HEAD"].includes(request.method)) {
    throw new TypeError(`A ${request.method} request cannot have a body`);
  }
  const headers = new Headers(request.headers);
  const bytes = request.body === null ? undefined : request.bytes();
  // The failure is reported when the request arrives, which it may never do.
  bytes?.catch(() => {});
  return {
    url: urlOf(request.url),
    method: request.method,
    headers,
    body: bytes,
    redirect: request.redirect,
    signal: init.signal ?? (input instanceof Request ? input.signal : undefined),
    remoteAddress,
  };
}

function urlOf(input: string | URL, base?: URL): URL {
  const url = new URL(input, base);
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    throw new TypeError(`A simulated fetch takes http: and https: URLs, got ${url.protocol}`);
  }
  if (url.hash !== "") url.hash = "";
  return url;
}

/** The request that `fetch` would make next, if the response is a redirect to follow. */
export function redirected(outgoing: Outgoing, response: Response): Outgoing | undefined {
  const { status } = response;
  if (outgoing.redirect === "manual" || !REDIRECT_STATUSES.includes(status)) return undefined;
  if (outgoing.redirect === "error") throw networkError("ERR_REDIRECT", "unexpected redirect");
  const location = response.headers.get("location");
  if (location === null) return undefined;

  const url = urlOf(location, outgoing.url);
  const headers = new Headers(outgoing.headers);
  if (url.origin !== outgoing.url.origin) {
    CREDENTIAL_HEADERS.forEach((name) => headers.delete(name));
  }
  const { method } = outgoing;
  const becomesGet = status === 303 ? method !== "HEAD" : status < 303 && method === "POST";
  if (!becomesGet) return { ...outgoing, url, headers };
  BODY_HEADERS.forEach((name) => headers.delete(name));
  return { ...outgoing, url, headers, method: "GET", body: undefined };
}
