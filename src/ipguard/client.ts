import type { Context } from "hono";
import { type CidrSet, IpAddress } from "../cidr/mod.ts";
import {
  type AnyContext,
  checkFunction,
  checkInteger,
  checkOptions,
  type ContextCallback,
  mustBe,
  ownContext,
} from "../internal/mod.ts";
import { forwardedClient, parseNode } from "./forwarded.ts";
import { type AddressList, checkList, entriesOf } from "./lists.ts";
import { isOverUnixSocket, peerAddress } from "./peer.ts";
import { AddressTable, NO_SLOT } from "./table.ts";

/** How to find the client behind a request. With no options it is the connection's peer. */
export interface ClientAddressOptions {
  /** The proxies whose forwarding header is believed. `"unix"` is the peer of a unix socket. */
  trustedProxies?: AddressList;
  /**
   * How many proxies stand in front, where their addresses are not known. Without
   * `trustedProxies` every peer is believed, so nothing else must be able to connect.
   */
  trustedHops?: number;
  /**
   * The header that those proxies write: a list of addresses, `"forwarded"` for RFC 7239, or
   * `"cloudfront-viewer-address"`. Default: `"x-forwarded-for"`.
   */
  header?: string;
  /** Finds the address in your own way. What it returns is believed. */
  extract?: ContextCallback<string | undefined>;
}

export const ADDRESS_OPTIONS = ["trustedProxies", "trustedHops", "header", "extract"] as const;

export function checkHeaderName(name: string, value: string): string {
  if (typeof value === "string" && /^[\w.-]+$/.test(value)) return value.toLowerCase();
  throw new TypeError(mustBe(name, "the name of a header", value));
}

/** Who is asking, and how that is known. */
export interface FoundClient {
  address: IpAddress | undefined;
  /** The other end of the connection, or what `extract` gave. */
  peer: IpAddress | undefined;
  /** Whether the peer is a trusted proxy. */
  proxied: boolean;
  /** Whether it is one, and named no client. `address` is then its own. */
  unnamed: boolean;
}

const MAX_KNOWN_PROXIES = 1000;

/** Finds the client behind a request. */
export class ClientFinder {
  readonly header: string;
  readonly trusted: CidrSet | undefined;
  /**
   * Proxies that were declared one by one, or seen at work. A declared range may hold clients too,
   * such as staff on the proxy's network.
   */
  readonly #proxies = new AddressTable();
  readonly #hops: number | undefined;
  readonly #trustsUnix: boolean = false;
  readonly #extract: (c: Context) => string | undefined;

  constructor({ trustedProxies, trustedHops, header, extract }: ClientAddressOptions) {
    if (header !== undefined && (trustedProxies ?? trustedHops ?? extract) === undefined) {
      throw new TypeError(
        "header needs trustedProxies: anyone else can write what they like in it",
      );
    }
    this.header = checkHeaderName("header", header ?? "x-forwarded-for");
    this.#extract = checkFunction("extract", extract ?? peerAddress);
    if (trustedHops !== undefined) checkInteger("trustedHops", trustedHops, { min: 1, max: 100 });
    this.#hops = extract ? undefined : trustedHops;
    if (trustedProxies === undefined) return;
    const entries = entriesOf(trustedProxies);
    const trusted = checkList("trustedProxies", entries ?? trustedProxies, "unix");
    if (extract) return;
    this.trusted = trusted;
    this.#trustsUnix = entries?.includes("unix") ?? false;
    for (const entry of entries ?? []) {
      this.#noteProxy(IpAddress.parse(entry.trim().replace(/^([\d.]+)\/32$|\/128$/, "$1")));
    }
  }

  find(c: AnyContext): FoundClient {
    const peer = parseNode(this.#extract(ownContext(c)));
    const proxied = this.trusted
      ? peer ? this.trusted.has(peer) : this.#trustsUnix && isOverUnixSocket(c)
      : this.#hops !== undefined;
    if (!proxied) return { address: peer, peer, proxied, unnamed: false };
    const named = forwardedClient(this.header, c.req.header(this.header) ?? "", this.#isHop);
    if (this.trusted) this.#noteProxy(peer);
    return { address: named === null ? peer : named, peer, proxied, unnamed: named === null };
  }

  isProxy(address: IpAddress): boolean {
    return this.#proxies.find(address) !== NO_SLOT;
  }

  readonly #isHop = (address: IpAddress | undefined, hops: number): boolean =>
    this.#hops ? hops < this.#hops : address !== undefined && this.trusted!.has(address);

  #noteProxy(address: IpAddress | undefined): void {
    if (address && !this.isProxy(address) && this.#proxies.size < MAX_KNOWN_PROXIES) {
      this.#proxies.add(address);
    }
  }
}

/**
 * Makes a function that gives a request's client address in its canonical spelling, or `undefined`
 * if there is none. It is the one that the `ipguard` middleware judges, given the same options.
 */
export function clientAddress(
  options: ClientAddressOptions = {},
): (c: AnyContext) => string | undefined {
  const finder = new ClientFinder(checkOptions("clientAddress", options, ADDRESS_OPTIONS));
  return (c) => finder.find(c).address?.toString();
}
