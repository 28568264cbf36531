import { Random, SimulatedClock } from "../../core/mod.ts";
import { callHook, checkFunction, checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import { discard, received } from "./body.ts";
import { CONDITIONS, drawFate, type Link, type NetworkConditions, toLink } from "./conditions.ts";
import { networkError } from "./errors.ts";
import {
  type Destination,
  type Ending,
  Exchange,
  type ExchangeOutcome,
  type Trip,
} from "./exchange.ts";
import { type FetchHandler, toServer } from "./handler.ts";
import { type Outage, type OutageOptions, Outages } from "./outages.ts";
import { type Outgoing, redirected, type SimulatedRequestInit, toOutgoing } from "./outgoing.ts";

/** One request on a {@linkcode SimulatedNetwork}, once it has ended for its caller. */
export interface NetworkExchange {
  /** The request's method. */
  method: string;
  /** Its URL. */
  url: string;
  /** Who sent it. */
  remoteAddress: string;
  /** How it ended. */
  outcome: ExchangeOutcome;
  /** The status, if a response came. */
  status: number | undefined;
  /** What `fetch` rejected with or, beside a status of 500, what the handler threw. */
  error: unknown;
  /** Simulated time from sending to the end. */
  latencyMs: number;
}

/** Options for {@linkcode SimulatedNetwork}. The conditions hold for every host. */
export interface SimulatedNetworkOptions extends NetworkConditions {
  /** The clock that carries the requests. Nothing arrives unless it moves. */
  clock: SimulatedClock;
  /** Decides jitter and faults. */
  random?: Random;
  /** Hears of each exchange as it ends. */
  onExchange?: (exchange: NetworkExchange) => void;
}

/** Options for {@linkcode SimulatedNetwork.route}. Its conditions win over the network's. */
export interface RouteOptions extends NetworkConditions {
  /** Bindings for the handler's env, beside `remoteAddr`. */
  env?: object;
}

/** `fetch`, with the client's address among its options. */
export type SimulatedFetch = (
  input: string | URL | Request,
  init?: SimulatedRequestInit,
) => Promise<Response>;

interface Host extends Destination {
  link: Link;
  outages: Outages;
}

/** How a run takes part in the requests of its network. */
export interface Interceptor {
  /** Sends `trip`, or a changed one. */
  carry(trip: Trip, send: (trip: Trip) => Promise<Ending>): Promise<Ending>;
  onNoRoute(outgoing: Outgoing): void;
}

/** Kept apart from the options, which are public. */
export const interceptors: WeakMap<SimulatedNetwork, Interceptor> = new WeakMap();

const MAX_REDIRECTS = 20;

export function checkSimulatedClock(clock: SimulatedClock): SimulatedClock {
  if (clock instanceof SimulatedClock) return clock;
  throw new TypeError(mustBe("clock", "a SimulatedClock", clock));
}

export function hostOf(text: string): string {
  const url = URL.parse(checkText("host", text).includes("://") ? text : `http://${text}`);
  if (url?.pathname === "/" && url.search === "") return url.host;
  throw new RangeError(mustBe("host", 'a name such as "api.test" or "api.test:8080"', text));
}

/**
 * A `fetch` that reaches handlers in this process, in simulated time, over a network that fails.
 * It never opens a socket.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { SimulatedClock } from "@keelson/kit/core";
 * import { SimulatedNetwork } from "@keelson/kit/sim";
 *
 * const clock = new SimulatedClock();
 * const network = new SimulatedNetwork({ clock, latency: "40ms" })
 *   .route("api.test", () => new Response("pong"));
 * const response = await clock.run(network.fetch("https://api.test/ping"));
 * assert.deepEqual([await response.text(), clock.monotonic()], ["pong", 80]);
 * ```
 */
export class SimulatedNetwork {
  /** The clock that carries the requests. */
  readonly clock: SimulatedClock;
  /** Hand this to whatever takes a `fetch`. It needs no `this`. */
  readonly fetch: SimulatedFetch = (input, init) => this.#fetch(input, init ?? {});
  readonly #random: Random;
  readonly #onExchange: SimulatedNetworkOptions["onExchange"];
  readonly #hosts = new Map<string, Host>();
  readonly #link: Link;

  /** Makes a network with no hosts. */
  constructor(options: SimulatedNetworkOptions) {
    checkOptions("SimulatedNetwork", options, ["clock", "random", "onExchange", ...CONDITIONS]);
    const { clock, random = new Random(), onExchange } = options;
    this.clock = checkSimulatedClock(clock);
    this.#random = random;
    this.#onExchange = onExchange === undefined
      ? undefined
      : checkFunction("onExchange", onExchange);
    this.#link = toLink(options);
  }

  /** Sends requests for `host` to `handler`. Routing a host again replaces it, as a restart would. */
  route(host: string, handler: FetchHandler, options: RouteOptions = {}): this {
    const { env } = checkOptions("route", options, ["env", ...CONDITIONS]);
    const name = hostOf(host);
    const parts = { server: toServer(handler, env), link: toLink(options) };
    const known = this.#hosts.get(name) ?? { outages: new Outages(this.clock) };
    this.#hosts.set(name, Object.assign(known, parts));
    return this;
  }

  /** Changes the given conditions of one host or, without `host`, of the network, from now on. */
  configure(conditions: NetworkConditions, host?: string): this {
    const link = toLink(checkOptions("configure", conditions, CONDITIONS));
    Object.assign(host === undefined ? this.#link : this.#routed(host).link, link);
    return this;
  }

  /** Takes a host down, now or later. A reply that would leave meanwhile is lost too. */
  outage(host: string, options: OutageOptions = {}): Outage {
    return this.#routed(host).outages.add(options);
  }

  /** The `fetch` of a client at `remoteAddress`. */
  fetchFrom(remoteAddress: string): SimulatedFetch {
    checkText("remoteAddress", remoteAddress);
    return (input, init) => this.#fetch(input, { remoteAddress, ...init });
  }

  #routed(host: string): Host {
    const found = this.#hosts.get(hostOf(host));
    if (found) return found;
    throw new RangeError(mustBe("host", "one that has a route", host));
  }

  async #fetch(input: string | URL | Request, init: SimulatedRequestInit): Promise<Response> {
    let outgoing = toOutgoing(input, init);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { response, error, onRead } = await this.#send(outgoing);
      if (response === undefined) throw error;
      const next = redirected(outgoing, response);
      if (next === undefined) {
        return received(this.clock, response, outgoing, redirects > 0, onRead);
      }
      discard(response);
      outgoing = next;
    }
    throw networkError("ERR_REDIRECT", `more than ${MAX_REDIRECTS} redirects`);
  }

  #send(outgoing: Outgoing): Promise<Ending> {
    const { url, signal } = outgoing;
    signal?.throwIfAborted();
    const interceptor = interceptors.get(this);
    const to = this.#hosts.get(url.host);
    if (!to) {
      interceptor?.onNoRoute(outgoing);
      throw networkError("ENOTFOUND", `the simulated network has no route to ${url.host}`);
    }
    const trip = { to, outgoing, fate: drawFate({ ...this.#link, ...to.link }, this.#random) };
    return interceptor?.carry(trip, (trip) => this.#exchange(trip)) ?? this.#exchange(trip);
  }

  #exchange(trip: Trip): Promise<Ending> {
    const { url, method, remoteAddress } = trip.outgoing;
    const startMs = this.clock.monotonic();
    return new Promise((resolve) => {
      new Exchange(this.clock, trip, (ending) => {
        const { outcome, response, error } = ending;
        const latencyMs = this.clock.monotonic() - startMs;
        const status = response?.status;
        const exchange = {
          method,
          url: url.href,
          remoteAddress,
          outcome,
          status,
          error,
          latencyMs,
        };
        callHook("onExchange", this.#onExchange, exchange);
        resolve(ending);
      });
    });
  }
}
