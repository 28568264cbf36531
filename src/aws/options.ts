import type { Clock, Duration, Logger, Random } from "../core/mod.ts";
import { checkOptions, mustBe } from "../internal/mod.ts";
import type { AsyncRetryOptions } from "../resilience/mod.ts";
import type { Fetch } from "../rest/mod.ts";
import type { AwsCredentialsSource, AwsEnvironment } from "./credentials.ts";

/** The options that every AWS client takes. */
export interface AwsOptions {
  /** Default: `AWS_REGION` or `AWS_DEFAULT_REGION` from `env`. */
  region?: string;
  /** Replaces AWS's address, for an emulator or a compatible service. Default: `AWS_ENDPOINT_URL`. */
  endpoint?: string | URL;
  /** Default: `AWS_ACCESS_KEY_ID`, `AWS_SECRET_ACCESS_KEY` and `AWS_SESSION_TOKEN` from `env`. */
  credentials?: AwsCredentialsSource;
  /** Where the defaults come from. Default: `process.env`. */
  env?: AwsEnvironment;
  /** How transient failures are retried. Default: 4 attempts, from 100 ms apart, with jitter. */
  retry?: AsyncRetryOptions | false;
  /** The time allowed for each attempt. Default: `"30s"`. */
  timeout?: Duration;
  /** Sends the requests. Default: the global one. */
  fetch?: Fetch;
  /** Told of retries. Default: silent. */
  logger?: Logger;
  /** Dates the signatures, and times the waits. */
  clock?: Clock;
  /** The source of jitter. */
  random?: Random;
}

/** The options that every call takes. */
export interface AwsCallOptions {
  /** Cancels the call. */
  signal?: AbortSignal;
}

const SHARED = [
  "region",
  "endpoint",
  "credentials",
  "env",
  "retry",
  "timeout",
  "fetch",
  "logger",
  "clock",
  "random",
] as const;

export function checkAwsOptions<Options extends AwsOptions>(
  owner: string,
  options: Options,
  own: readonly (keyof Options & string)[],
): Options {
  return checkOptions(owner, options, [...own, ...SHARED]);
}

export function regionOf({ region }: AwsOptions, env: AwsEnvironment): string {
  region ??= env.AWS_REGION || env.AWS_DEFAULT_REGION;
  // It becomes part of a host name.
  if (typeof region === "string" && /^[a-z\d-]+$/.test(region)) return region;
  throw new TypeError(mustBe("region (or AWS_REGION)", 'a name such as "sa-east-1"', region));
}

/** The endpoint without its last slash, or `undefined` for AWS's own. */
export function endpointOf({ endpoint }: AwsOptions, env: AwsEnvironment): string | undefined {
  endpoint ??= env.AWS_ENDPOINT_URL || undefined;
  if (endpoint === undefined) return undefined;
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) {
    return url.href.replace(/\/$/, "");
  }
  throw new TypeError("endpoint must be an http or https URL with no password, query or fragment");
}
