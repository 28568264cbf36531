import type { Clock } from "../../core/mod.ts";
import type { HeaderList, TransportRequest } from "./transport.ts";

interface Cookie {
  name: string;
  value: string;
  domain: string;
  hostOnly: boolean;
  path: string;
  secure: boolean;
  expiresMs: number;
}

/** As in browsers, the oldest then makes way. */
const MAX_COOKIES = 180;

interface Place {
  host: string;
  path: string;
  isSecure: boolean;
}

function placeOf({ origin, path, headers }: TransportRequest): Place {
  const [scheme, authority] = origin.split("://");
  const named = headers.find(([name]) => name === "host")?.[1] ?? authority;
  return {
    host: named.replace(/:\d+$/, "").toLowerCase(),
    path: path.split("?")[0],
    // Browsers trust the local machine too.
    isSecure: scheme === "https" || /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(authority),
  };
}

function isWithin(host: string, domain: string): boolean {
  return host === domain || (host.endsWith(`.${domain}`) && !/^[\d.]+$/.test(host));
}

function appliesTo(cookie: Cookie, { host, path, isSecure }: Place): boolean {
  const folder = cookie.path.endsWith("/") ? cookie.path : `${cookie.path}/`;
  return (cookie.hostOnly ? host === cookie.domain : isWithin(host, cookie.domain)) &&
    (path === cookie.path || path.startsWith(folder)) && (isSecure || !cookie.secure);
}

function splitPair(text: string): [string, string] {
  const at = text.indexOf("=");
  return at < 0 ? [text.trim(), ""] : [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function parseCookie(line: string, place: Place, nowMs: number): Cookie | undefined {
  const [pair, ...rest] = line.split(";");
  const [name, value] = splitPair(pair);
  const attributes = new Map(rest.map(splitPair).map(([key, value]) => [key.toLowerCase(), value]));
  const domain = attributes.get("domain")?.replace(/^\./, "").toLowerCase();
  if (name === "" || !pair.includes("=") || /[^\t -~\x80-\xff]/.test(pair)) return undefined;
  if (domain && !isWithin(place.host, domain)) return undefined;
  const [path = "", maxAge = ""] = [attributes.get("path"), attributes.get("max-age")];
  const expiresMs = /^-?\d+$/.test(maxAge)
    ? nowMs + Number(maxAge) * 1000
    : Date.parse(attributes.get("expires") ?? "");
  return {
    name,
    value,
    domain: domain || place.host,
    hostOnly: !domain,
    path: path.startsWith("/") ? path : place.path.replace(/\/[^/]*$/, "") || "/",
    secure: attributes.has("secure"),
    expiresMs: Number.isNaN(expiresMs) ? Infinity : expiresMs,
  };
}

/** One visitor's cookies, kept as RFC 6265 says. */
export class CookieJar {
  readonly #clock: Clock;
  readonly #cookies = new Map<string, Cookie>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Takes the cookies that the reply to `request` sets. */
  keep(request: TransportRequest, headers: HeaderList): void {
    for (const [name, line] of headers) {
      const cookie = name === "set-cookie" &&
        parseCookie(line, placeOf(request), this.#clock.now());
      if (!cookie) continue;
      this.#cookies.set(`${cookie.name};${cookie.domain};${cookie.path}`, cookie);
      if (this.#cookies.size > MAX_COOKIES) {
        this.#cookies.delete(this.#cookies.keys().next().value!);
      }
    }
  }

  /** The value of the cookie with this name. */
  get(name: string): string | undefined {
    return this.#live().findLast((cookie) => cookie.name === name)?.value;
  }

  /** `request` with the cookies that apply to it, or itself if none does. */
  addTo(request: TransportRequest): TransportRequest {
    if (this.#cookies.size === 0) return request;
    const place = placeOf(request);
    const cookies = this.#live().filter((cookie) => appliesTo(cookie, place))
      .sort((a, b) => b.path.length - a.path.length);
    if (cookies.length === 0) return request;
    // One that the server has set replaces one of the same name that was written in a header.
    const written = (request.headers.find(([name]) => name === "cookie")?.[1].split(/;\s*/) ?? [])
      .filter((pair) => !cookies.some(({ name }) => name === splitPair(pair)[0]));
    const line = [...written, ...cookies.map(({ name, value }) => `${name}=${value}`)].join("; ");
    const others = request.headers.filter(([name]) => name !== "cookie");
    return { ...request, headers: [...others, ["cookie", line]] };
  }

  #live(): Cookie[] {
    const nowMs = this.#clock.now();
    return [...this.#cookies.values()].filter(({ expiresMs }) => expiresMs > nowMs);
  }
}
