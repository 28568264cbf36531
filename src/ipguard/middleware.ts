import type { Context } from "hono";
import type { IpAddress } from "../cidr/mod.ts";
import {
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
import { type Guard, judgeOf } from "./guard.ts";
import { localAddresses } from "./lists.ts";
import { isFromWorker, isOverUnixSocket, peerCountry } from "./peer.ts";
import type { Reporter } from "./reporter.ts";
import type { GuardVerdict } from "./types.ts";
import { OTHER_WORKER, VISIT, Visit } from "./visit.ts";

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

/** How many requests are looked at for a proxy that nobody declared. */
const PROXY_CHECKS = 1000;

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

function warnOfNoAddress(reporter: Reporter, proxied: boolean, c: Context): void {
  const message = proxied
    ? "A proxy forwarded a request without a valid client address"
    : isOverUnixSocket(c)
    ? 'The request came over a unix socket: add "unix" to trustedProxies'
    : isFromWorker(c)
    ? "The request has no client address. If it is from a service binding or SELF.fetch, give " +
      "ipguard the option allowServiceBindings: true"
    : "The request has no peer address: pass the runtime's second argument on to app.fetch, " +
      "and on Bun put ipguard before bodyLimit and app.mount. In a " +
      'test, call app.request(path, init, { remoteAddr: { hostname: "203.0.113.7" } })';
  reporter.warn({ code: "ADDRESS_UNKNOWN", message });
}

/** A proxy's own health checks have no header either, so this is said only once an hour. */
function warnOfNoHeader(reporter: Reporter, peer: IpAddress | undefined, header: string): void {
  const message = `The proxy ${
    peer ?? "in front"
  } sent no ${header}, so its clients cannot be told apart or banned`;
  reporter.warn({ code: "PROXY_HEADER_MISSING", message }, 3_600_000);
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
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { Guard, ipguard } from "@keelson/kit/ipguard";
 *
 * const app = new Hono().use(ipguard(new Guard({ blacklist: ["192.0.2.0/24"] })));
 * const response = await app.request("/", {}, { remoteAddr: { hostname: "192.0.2.7" } });
 * assert.deepEqual(response.status, 403);
 * ```
 */
export function ipguard(guard: Guard, options: IpguardOptions = {}): AnyMiddleware {
  const judge = judgeOf(guard);
  const { reporter } = judge.jail;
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
    if (!(options.trustedProxies ?? options.trustedHops) || extract) {
      throw new TypeError("countryHeader needs trustedProxies, and no extract");
    }
  }
  const allowWorkers = checkBoolean("allowServiceBindings", options.allowServiceBindings ?? false);
  let proxyChecks = extract ? 0 : PROXY_CHECKS;

  judge.finders.push(finder);

  return anyMiddleware((c, next) => {
    const { address, peer, proxied, unnamed } = finder.find(c);
    if (!address && allowWorkers && isFromWorker(c)) {
      c.set(VISIT, OTHER_WORKER);
      return next();
    }
    if (unnamed) warnOfNoHeader(reporter, peer, finder.header);
    else if (!address) warnOfNoAddress(reporter, proxied, c);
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

    const visit = new Visit(guard, c, address, unnamed ? undefined : details);
    c.set(VISIT, visit);
    if (failureStatuses.size === 0) return next();
    return next().then(() => {
      // An inner guard's refusal is no failure, or a blocked client would never be let back in.
      if (!failureStatuses.has(c.res.status) || c.res.headers.has("x-blocked-reason")) return;
      visit.recordFailure();
    });
  });
}
