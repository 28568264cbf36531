import { AwsV4Signer } from "aws4fetch";
import type { Clock } from "../core/mod.ts";
import { serverTimeMs } from "../internal/mod.ts";
import type { AwsCredentials } from "./credentials.ts";

export interface Unsigned {
  readonly method: string;
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array<ArrayBuffer>;
}

const MAX_SIGNING_KEYS = 8;
/** AWS refuses a signature that is five minutes off. */
const MAX_SKEW_MS = 4 * 60_000;

/** Signs for one service and region, by AWS's clock once a response shows that ours is wrong. */
export class Signer {
  readonly #service: string;
  readonly #region: string;
  readonly #clock: Clock;
  readonly #signingKeys = new Map<string, ArrayBuffer>();
  /** How far AWS's clock is ahead of ours. */
  offsetMs = 0;

  constructor(service: string, region: string, clock: Clock) {
    this.#service = service;
    this.#region = region;
    this.#clock = clock;
  }

  sign(
    request: Unsigned,
    keys: AwsCredentials,
    signQuery: boolean,
  ): Promise<{ url: URL; headers: Headers }> {
    // The signer adds a key for each day and each set of credentials, and drops none.
    if (this.#signingKeys.size >= MAX_SIGNING_KEYS) this.#signingKeys.clear();
    return new AwsV4Signer({
      ...request,
      accessKeyId: keys.accessKeyId,
      secretAccessKey: keys.secretAccessKey,
      sessionToken: keys.sessionToken,
      service: this.#service,
      region: this.#region,
      datetime: new Date(this.#clock.now() + this.offsetMs).toISOString().replace(
        /[:-]|\.\d+/g,
        "",
      ),
      cache: this.#signingKeys,
      allHeaders: true,
      signQuery,
    }).sign();
  }

  /** Takes the time from a response, and says whether a request signed with `usedMs` was off. */
  correct(headers: Headers, usedMs: number): boolean {
    // The date of a cached response is old.
    const serverMs = headers.has("age") ? undefined : serverTimeMs(headers);
    if (serverMs === undefined) return false;
    const offsetMs = serverMs - this.#clock.now();
    if (Math.abs(offsetMs - usedMs) < MAX_SKEW_MS) return false;
    this.offsetMs = offsetMs;
    return true;
  }
}
