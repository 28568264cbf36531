import { sha256 } from "@noble/hashes/sha2.js";
import type { Duration, Random } from "../../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  checkText,
  encodeHex,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import type { Store } from "../../store/mod.ts";
import type { AddressList } from "../lists.ts";

/** What each feed can set, and {@linkcode GuardFeedsOptions} for all of them. */
export interface FeedLimits {
  /** How often to look for a new list. Up to a tenth is added at random. Default: `"1h"`. */
  interval?: Duration;
  /** How long a download may take. Default: `"20s"`. */
  timeout?: Duration;
  /** The largest list, packed or unpacked. Default: 32 MiB. */
  maxBytes?: number;
  /** How many times larger or smaller a list may become at once. `Infinity` for any. Default: 3. */
  maxChange?: number;
}

/** One list that is kept fresh. It has a `url` or a `path`. */
export interface FeedOptions extends FeedLimits {
  /** Whether its addresses are refused, or let through as the whitelist's are. */
  action: "block" | "allow";
  /** Where to download it. */
  url?: string | URL;
  /** The file to read. */
  path?: string;
  /** Sent with the download, such as an API key. A redirect is then not followed. */
  headers?: HeadersInit;
  /** Also blocks the private, loopback and link-local ranges that it lists. Default: `false`. */
  blockPrivate?: boolean;
}

/** Options for `GuardFeeds`. */
export interface GuardFeedsOptions extends FeedLimits {
  /** The feeds, by the names that verdicts give. */
  feeds: Readonly<Record<string, FeedOptions>>;
  /** Keeps the last good copies over a restart, and shares them between instances. */
  store?: Store;
  /** A block list that covers any of these is refused, as one that covers a trusted proxy is. */
  protect?: AddressList;
  /** Downloads the lists. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** The source of jitter. */
  random?: Random;
}

/** A feed's options once checked. */
export interface FeedSettings {
  name: string;
  action: FeedOptions["action"];
  url: string | undefined;
  path: string | undefined;
  headers: [string, string][];
  blockPrivate: boolean;
  intervalMs: number;
  timeoutMs: number;
  maxBytes: number;
  maxChange: number;
  /** Tells a copy of this list from one of another. It is a digest, as a URL may hold a key. */
  origin: string;
}

export const LIMITS = ["interval", "timeout", "maxBytes", "maxChange"] as const;
const MEBIBYTE = 1024 * 1024;

/** A short name for some bytes. */
export function digestOf(bytes: Uint8Array): string {
  return encodeHex(sha256(bytes).subarray(0, 12));
}

function checkUrl(name: string, url: string | URL): string {
  const parsed = URL.parse(url);
  if (parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) {
    return parsed.href;
  }
  // The value stays out of the message, since it may hold a key.
  throw new TypeError(
    `${name} must be an http or https URL. Put a password in headers, and a file in path`,
  );
}

export function settleFeed(name: string, options: FeedOptions, all: FeedLimits): FeedSettings {
  if (!/^[\w.-]{1,64}$/.test(name)) {
    throw new RangeError(mustBe("A feed's name", "letters, digits, dots and dashes", name));
  }
  const at = `feeds.${name}`;
  checkOptions(at, options, ["action", "url", "path", "headers", "blockPrivate", ...LIMITS]);
  if ((options.url === undefined) === (options.path === undefined)) {
    throw new TypeError(`${at} needs either a url or a path`);
  }
  const action = checkOneOf(`${at}.action`, options.action, ["block", "allow"]);
  const url = options.url === undefined ? undefined : checkUrl(`${at}.url`, options.url);
  const path = url ? undefined : checkText(`${at}.path`, options.path);
  const maxChange = options.maxChange ?? all.maxChange ?? 3;
  const maxBytes = options.maxBytes ?? all.maxBytes ?? 32 * MEBIBYTE;
  return {
    name,
    action,
    url,
    path,
    headers: [...new Headers(options.headers)],
    blockPrivate: checkBoolean(`${at}.blockPrivate`, options.blockPrivate ?? false),
    intervalMs: parsePositiveDuration(options.interval ?? all.interval ?? "1h", `${at}.interval`),
    timeoutMs: parsePositiveDuration(options.timeout ?? all.timeout ?? "20s", `${at}.timeout`),
    maxBytes: checkInteger(`${at}.maxBytes`, maxBytes, { min: 1, max: 256 * MEBIBYTE }),
    maxChange: maxChange === Infinity
      ? maxChange
      : checkNumber(`${at}.maxChange`, maxChange, { above: 1 }),
    origin: digestOf(new TextEncoder().encode(`${action} ${url ?? path}`)),
  };
}
