import type { Context } from "hono";
import type { CidrSet, IpAddress } from "../cidr/mod.ts";
import {
  type AnyContext,
  checkFunction,
  checkOptions,
  type ContextCallback,
  mustBe,
  ownContext,
} from "../internal/mod.ts";
import { forwardedClient, parseNode } from "./forwarded.ts";
import { type AddressList, checkList } from "./options.ts";
import { peerAddress } from "./peer.ts";

/** How to find the client behind a request. With no options it is the connection's peer. */
export interface ClientAddressOptions {
  /** The proxies whose forwarding header is believed. */
  trustedProxies?: AddressList;
  /**
   * The header that those proxies write: a list of addresses, or `"forwarded"` for RFC 7239.
   * Default: `"x-forwarded-for"`.
   */
  header?: string;
  /** Finds the address in your own way. What it returns is believed. */
  extract?: ContextCallback<string | undefined>;
}

export const ADDRESS_OPTIONS = ["trustedProxies", "header", "extract"] as const;

export function checkHeaderName(name: string, value: string): string {
  if (typeof value === "string" && /^[\w.-]+$/.test(value)) return value.toLowerCase();
  throw new TypeError(mustBe(name, "the name of a header", value));
}

/** Finds the client behind a request. */
export class ClientFinder {
  readonly header: string;
  readonly #trusted: CidrSet | undefined;
  readonly #extract: (c: Context) => string | undefined;

  constructor({ trustedProxies, header, extract }: ClientAddressOptions) {
    if (header !== undefined && trustedProxies === undefined && extract === undefined) {
      throw new TypeError(
        "header needs trustedProxies: anyone else can write what they like in it",
      );
    }
    this.header = checkHeaderName("header", header ?? "x-forwarded-for");
    this.#extract = checkFunction("extract", extract ?? peerAddress);
    if (trustedProxies === undefined) return;
    const trusted = checkList("trustedProxies", trustedProxies);
    if (extract === undefined) this.#trusted = trusted;
  }

  /** The peer, or what `extract` gives in its place. */
  peer(c: AnyContext): IpAddress | undefined {
    return parseNode(this.#extract(ownContext(c)));
  }

  trusts(peer: IpAddress | undefined): boolean {
    return peer !== undefined && this.#trusted !== undefined && this.#trusted.has(peer);
  }

  /** The client for which a trusted peer speaks. */
  behind(c: AnyContext, peer: IpAddress): IpAddress | undefined {
    const value = c.req.header(this.header) ?? "";
    return forwardedClient(value, this.header === "forwarded", this.#trusted!, peer);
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
  return (c) => {
    const peer = finder.peer(c);
    return (finder.trusts(peer) ? finder.behind(c, peer!) : peer)?.toString();
  };
}
