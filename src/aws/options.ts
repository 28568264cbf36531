import type { Clock, Duration, Logger, Random } from "../core/mod.ts";
import { checkOptions } from "../internal/mod.ts";
import type { AsyncRetryOptions } from "../resilience/mod.ts";
import type { Fetch } from "../rest/mod.ts";
import type { AwsCredentialsSource, AwsEnvironment } from "./credentials.ts";

/** The options that every AWS client takes. */
export interface AwsOptions {
  /** Default: `AWS_REGION` or `AWS_DEFAULT_REGION` from `env`. */
  region?: string;
  /**
   * Replaces AWS's address, for an emulator or a compatible service. Default: the service's own
   * variable, such as `AWS_ENDPOINT_URL_S3`, or else `AWS_ENDPOINT_URL`.
   */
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
