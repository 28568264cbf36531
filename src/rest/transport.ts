import type { Clock } from "../core/mod.ts";
import { acceptPacked, ON_DENO, packingOf, readAtMost, unpack } from "../internal/mod.ts";
import { responseOf } from "./decode.ts";
import { networkError, RestError } from "./errors.ts";
import { headerText } from "./headers.ts";
import type { RestResponse } from "./response.ts";
import { withParameter } from "./url.ts";

/** The part of `fetch` that a client uses. It must honour `signal` and `redirect: "manual"`. */
export type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;

/** What every exchange of one client shares. */
export interface Transport {
  readonly fetch: Fetch;
  readonly clock: Clock;
  readonly maxRedirects: number;
  readonly maxResponseBytes: number;
  /** Transient besides the usual ones. */
  readonly retryStatuses: readonly number[];
}

/** One request, ready to send. */
export interface Outgoing {
  /** Names the request in errors, and so holds no secret. */
  readonly label: string;
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  readonly body: BodyInit | undefined;
  /** An API key that goes in the query string. */
  readonly queryKey?: { readonly name: string; readonly value: string };
  /** Texts to keep out of errors. */
  readonly secrets: readonly string[];
  /** Set once a redirect has led to another origin. */
  readonly abroad?: boolean;
}

/** The end of an exchange. */
export interface Exchanged {
  readonly response: RestResponse;
  /** Where the response came from, after any redirects. */
  readonly url: URL;
  readonly abroad: boolean;
}

const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other header may be a credential under a name that we cannot know. */
const HEADERS_SENT_ABROAD = [
  "accept",
  "accept-language",
  "content-type",
  "content-encoding",
  "range",
  "user-agent",
];

function redirected(from: Outgoing, status: number, location: string): Outgoing {
  const refuse = (why: string): RestError =>
    new RestError("REST_REDIRECT", `${from.label} was redirected ${why}`);
  const url = URL.canParse(location, from.url) ? new URL(location, from.url) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw refuse("to something that is not a plain HTTP URL");
  }
  if (from.url.protocol === "https:" && url.protocol === "http:") {
    throw refuse("from HTTPS to HTTP");
  }

  const asGet = status === 303 ? from.method !== "HEAD" : status < 303 && from.method === "POST";
  if (!asGet && from.body instanceof ReadableStream) {
    throw refuse("after its body, a stream, had been sent");
  }
  const abroad = from.abroad || url.origin !== from.url.origin;
  const headers = new Headers(
    [...from.headers].filter(([name]) =>
      (!abroad || HEADERS_SENT_ABROAD.includes(name)) && !(asGet && name.startsWith("content-"))
    ),
  );
  return { ...from, url, headers, abroad, ...asGet && { method: "GET", body: undefined } };
}

/** Deno's `fetch` would lose part of a gzip body. A caller who names the encodings gets what it does. */
function unpacksHere({ headers }: Outgoing): boolean {
  return ON_DENO && !headers.has("accept-encoding") && !headers.has("range");
}

function fetchOnce(fetch: Fetch, outgoing: Outgoing, signal: AbortSignal): ReturnType<Fetch> {
  const { method, headers, body, queryKey, abroad } = outgoing;
  // Removed abroad, not just left out: servers copy the query string into their redirects.
  const url = queryKey
    ? withParameter(outgoing.url, queryKey.name, abroad ? undefined : queryKey.value)
    : outgoing.url;
  const streaming = body instanceof ReadableStream && { duplex: "half" };
  const init: RequestInit = { method, headers, body, signal, redirect: "manual", ...streaming };
  return fetch(url.href, unpacksHere(outgoing) ? acceptPacked(init) : init);
}

function discard(response: Response): void {
  response.body?.cancel().catch(() => {});
}

function contentOf(
  { body, headers }: Response,
  outgoing: Outgoing,
): ReadableStream<Uint8Array> | null {
  const packing = unpacksHere(outgoing) && packingOf(headers);
  return body && packing ? unpack(body, packing) : body;
}

async function readBody(
  response: Response,
  outgoing: Outgoing,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const describesOnly = outgoing.method === "HEAD" || response.status === 304;
  const declaredTooLarge = !describesOnly &&
    Number(response.headers.get("content-length")) > maxBytes;
  if (declaredTooLarge) discard(response);
  const body = declaredTooLarge
    ? undefined
    : await readAtMost(contentOf(response, outgoing), maxBytes);
  if (body) return body;
  const message =
    `${outgoing.label} answered ${response.status} with more than maxResponseBytes (${maxBytes})`;
  throw new RestError("REST_TOO_LARGE", message);
}

/** Sends a request, follows its redirects and reads the response, whatever its status. */
export async function exchange(
  { fetch, clock, maxRedirects, maxResponseBytes }: Transport,
  outgoing: Outgoing,
  { signal, attempt }: { signal: AbortSignal; attempt: number },
): Promise<Exchanged> {
  const { label, secrets } = outgoing;
  const startMs = clock.monotonic();
  try {
    for (let redirects = 0;; redirects++) {
      signal.throwIfAborted();
      const response = await fetchOnce(fetch, outgoing, signal);
      const { status, headers } = response;
      const location = maxRedirects > 0 && REDIRECTS.includes(status) && headers.get("location");
      if (!location) {
        const body = await readBody(response, outgoing, maxResponseBytes);
        const measured = {
          status,
          headers,
          body,
          latencyMs: clock.monotonic() - startMs,
          attempts: attempt,
        };
        const { url, abroad = false } = outgoing;
        return { response: responseOf(label, measured), url, abroad };
      }
      discard(response);
      if (redirects === maxRedirects) {
        throw new RestError(
          "REST_REDIRECT",
          `${label} was redirected more than maxRedirects (${maxRedirects}) times`,
        );
      }
      outgoing = redirected(outgoing, status, headerText(location));
    }
  } catch (error) {
    signal.throwIfAborted();
    throw error instanceof RestError ? error : networkError(label, error, secrets);
  }
}
