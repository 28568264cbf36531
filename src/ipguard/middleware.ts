import type { Context } from "hono";
import type { IpAddress } from "../cidr/mod.ts";
import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOptions,
  checkText,
  type ContextCallback,
  mustBe,
} from "../internal/mod.ts";
import {
  ADDRESS_OPTIONS,
  checkHeaderName,
  type ClientAddressOptions,
  ClientFinder,
} from "./client.ts";
import { type Guard, jailOf } from "./guard.ts";
import { localAddresses } from "./options.ts";
import { isFromWorker, peerCountry } from "./peer.ts";
import type { Reporter } from "./reporter.ts";
import type { ConnectionDetails, GuardVerdict } from "./types.ts";

/** Options for {@linkcode ipguard}. */
export interface IpguardOptions extends ClientAddressOptions {
  /** A response with one of these statuses counts as a failure. Default: none. */
  failureStatuses?: readonly number[];
  /** The transport that hooks are told. Default: `"http"` or `"https"`, from the URL. */
  transport?: string;
  /** The header in which trusted proxies name the client's country, such as `"cf-ipcountry"`. */
  countryHeader?: string;
  /**
   * On Workers, lets in requests that have no client address: those from a service binding, and
   * from `SELF.fetch` in tests. It does nothing elsewhere. Default: false.
   */
  allowServiceBindings?: boolean;
  /** Makes the response to a blocked request. Default: an empty 403. */
  respond?: ContextCallback<Response | Promise<Response>, [verdict: GuardVerdict]>;
}

/** The client of a request that {@linkcode ipguard} let in. */
export interface GuardedClient {
  /** Its address in the canonical spelling. It is unknown only in a dry run, or from a service binding. */
  readonly address: string | undefined;
  /** Counts this request as a failure, once however often it is called. */
  recordFailure(): void;
}

const VISIT = "keelson.ipguard";
/** How many requests are looked at for a proxy that nobody declared. */
const PROXY_CHECKS = 1000;

const OTHER_WORKER: GuardedClient = { address: undefined, recordFailure() {} };

class Visit implements GuardedClient {
  readonly #guard: Guard;
  readonly #address: IpAddress | undefined;
  readonly #details: ConnectionDetails;
  #counted = false;

  constructor(guard: Guard, address: IpAddress | undefined, details: ConnectionDetails) {
    this.#guard = guard;
    this.#address = address;
    this.#details = details;
  }

  get address(): string | undefined {
    return this.#address?.toString();
  }

  recordFailure(): void {
    if (this.#counted) return;
    this.#counted = true;
    this.#guard.recordFailure(this.#address, this.#details);
  }
}

/** The client that the innermost {@linkcode ipguard} let in. Throws if none ran before. */
export function currentClient(c: AnyContext): GuardedClient {
  const visit: GuardedClient | undefined = c.get(VISIT);
  if (visit) return visit;
  throw new TypeError("currentClient needs the ipguard middleware to run before it");
}

function forbidden({ reason, retryAfterMs }: GuardVerdict, c: Context): Response {
  const headers: Record<string, string> = { "x-blocked-reason": reason! };
  if (retryAfterMs !== undefined) headers["retry-after"] = `${Math.ceil(retryAfterMs / 1000)}`;
  return c.body(null, 403, headers);
}

function checkStatuses(statuses: readonly number[] = []): ReadonlySet<number> {
  if (!Array.isArray(statuses)) {
    throw new TypeError(mustBe("failureStatuses", "an array", statuses));
  }
  const bounds = { min: 100, max: 599 };
  return new Set(statuses.map((code, at) => checkInteger(`failureStatuses[${at}]`, code, bounds)));
}

function warnOfNoAddress(reporter: Reporter, peer: IpAddress | undefined, c: Context): void {
  const message = peer
    ? `The proxy ${peer} forwarded a request without a valid client address`
    : isFromWorker(c)
    ? "The request has no client address. If it is from a service binding or SELF.fetch, give " +
      "ipguard the option allowServiceBindings: true"
    : "The request has no peer address: pass the runtime's second argument on to app.fetch. In a " +
      'test, call app.request(path, init, { remoteAddr: { hostname: "203.0.113.7" } })';
  reporter.warn({ code: "ADDRESS_UNKNOWN", message });
}

/** Behind an undeclared proxy all clients are one, and the first to be banned shuts out the rest. */
function warnOfProxy(reporter: Reporter, peer: IpAddress, header: string): void {
  const message = `${peer} sends ${header}, which is ignored: if it is a proxy, set trustedProxies`;
  reporter.warn({ code: "PROXY_UNTRUSTED", message });
}

/**
 * Middleware that refuses the clients that `guard` blocks, and counts their failures.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Hono } from "hono";
 * import { Guard, ipguard } from "@keelson/kit/ipguard";
 *
 * const app = new Hono().use(ipguard(new Guard({ blacklist: ["192.0.2.0/24"] })));
 * const response = await app.request("/", {}, { remoteAddr: { hostname: "192.0.2.7" } });
 * assertEquals(response.status, 403);
 * ```
 */
export function ipguard(guard: Guard, options: IpguardOptions = {}): AnyMiddleware {
  const { reporter } = jailOf(guard);
  const known = [
    "failureStatuses",
    "transport",
    "countryHeader",
    "respond",
    "allowServiceBindings",
  ] as const;
  const { transport, countryHeader, extract } = checkOptions("ipguard", options, [
    ...ADDRESS_OPTIONS,
    ...known,
  ]);
  const finder = new ClientFinder(options);
  const failureStatuses = checkStatuses(options.failureStatuses);
  const respond = checkFunction("respond", options.respond ?? forbidden);
  if (transport !== undefined) checkText("transport", transport);
  if (countryHeader !== undefined) {
    checkHeaderName("countryHeader", countryHeader);
    if (!options.trustedProxies || extract) {
      throw new TypeError("countryHeader needs trustedProxies, and no extract");
    }
  }
  const allowWorkers = checkBoolean("allowServiceBindings", options.allowServiceBindings ?? false);
  let proxyChecks = extract ? 0 : PROXY_CHECKS;

  return anyMiddleware((c, next) => {
    const peer = finder.peer(c);
    if (!peer && allowWorkers && isFromWorker(c)) {
      c.set(VISIT, OTHER_WORKER);
      return next();
    }
    const proxied = finder.trusts(peer);
    const address = proxied ? finder.behind(c, peer!) : peer;
    if (!address) warnOfNoAddress(reporter, peer, c);
    else if (!proxied && proxyChecks > 0) {
      proxyChecks--;
      const looksProxied = localAddresses().has(address) && c.req.header(finder.header);
      if (looksProxied) warnOfProxy(reporter, address, finder.header);
    }
    const details = {
      transport: transport ?? (c.req.url.startsWith("https") ? "https" : "http"),
      country: proxied ? countryHeader && c.req.header(countryHeader) : peerCountry(c),
    };
    const verdict = guard.check(address, details);
    if (verdict.blocked) return Promise.resolve(respond(verdict, c));

    const visit = new Visit(guard, address, details);
    c.set(VISIT, visit);
    if (failureStatuses.size === 0) return next();
    return next().then(() => {
      // An inner guard's refusal is no failure, or a blocked client would never be let back in.
      if (!failureStatuses.has(c.res.status) || c.res.headers.has("x-blocked-reason")) return;
      visit.recordFailure();
    });
  });
}
