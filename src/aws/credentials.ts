import { type Clock, messageOf } from "../core/mod.ts";
import { abortable, callHook, promiseOf, SingleFlight } from "../internal/mod.ts";
import { bulkhead } from "../resilience/mod.ts";
import { AwsError } from "./errors.ts";

/** Keys to sign with, in the shape that the AWS SDK's providers give. */
export interface AwsCredentials {
  /** The public half. */
  readonly accessKeyId: string;
  /** The secret half. */
  readonly secretAccessKey: string;
  /** Comes with temporary keys. */
  readonly sessionToken?: string;
  /** When temporary keys stop working. */
  readonly expiration?: Date;
}

/** Keys, or a function that fetches them. */
export type AwsCredentialsSource =
  | AwsCredentials
  | (() => AwsCredentials | Promise<AwsCredentials>);

/** Variables such as `AWS_REGION`: `process.env`, or the bindings of a Worker. */
export type AwsEnvironment = Readonly<Record<string, string | undefined>>;

const REFRESH_EARLY_MS = 5 * 60_000;
const MAX_WAITING = 100_000;

export function processEnvironment(): AwsEnvironment {
  return (globalThis as { process?: { env?: AwsEnvironment } }).process?.env ?? {};
}

function fromEnvironment(env: AwsEnvironment): AwsCredentials {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (accessKeyId && secretAccessKey) {
    return { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined };
  }
  throw new Error("pass credentials, or set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
}

function checkCredentials(credentials: AwsCredentials): AwsCredentials {
  for (const name of ["accessKeyId", "secretAccessKey", "sessionToken"] as const) {
    const value = credentials?.[name];
    if (name === "sessionToken" && !value) continue;
    // A line break left by a copy would fail in a header, with the value in the runtime's error.
    if (typeof value === "string" && /^[!-~]+$/.test(value)) continue;
    throw new TypeError(`credentials.${name} must be text without spaces or line breaks`);
  }
  return credentials;
}

/** The SDK's providers keep keys themselves, and this tells them of ones that were refused. */
interface Caching {
  invalidate?(refused: { accessKeyId: string }): unknown;
}

/** Finds the keys for each request. */
export class Keyring {
  readonly #source: AwsCredentialsSource | undefined;
  readonly #env: AwsEnvironment;
  readonly #clock: Clock;
  readonly #fetches: SingleFlight<AwsCredentials>;
  // The keys and not their promise: on Workers a promise belongs to one request.
  #kept: AwsCredentials | undefined;

  constructor(source: AwsCredentialsSource | undefined, env: AwsEnvironment, clock: Clock) {
    if (source !== undefined && typeof source !== "function") checkCredentials(source);
    this.#source = source;
    this.#env = env;
    this.#clock = clock;
    this.#fetches = new SingleFlight(bulkhead({ maxConcurrency: 1, maxQueue: MAX_WAITING, clock }));
  }

  async current(signal?: AbortSignal): Promise<AwsCredentials> {
    if (this.#lifeLeftMs() > REFRESH_EARLY_MS) return this.#kept!;
    const source = this.#source;
    try {
      if (typeof source !== "function") {
        return source ?? checkCredentials(fromEnvironment(this.#env));
      }
      const fetchKeys = async () =>
        this.#kept = checkCredentials(await abortable(promiseOf(source), signal));
      return await this.#fetches.run(fetchKeys, signal);
    } catch (cause) {
      signal?.throwIfAborted();
      if (this.#lifeLeftMs() > 0) return this.#kept!;
      throw new AwsError("AWS_CREDENTIALS", `No AWS credentials: ${messageOf(cause)}`, { cause });
    }
  }

  /** Drops keys that AWS calls expired, and says whether others can be had. */
  renew({ accessKeyId, sessionToken }: AwsCredentials): boolean {
    if (typeof this.#source !== "function") return false;
    // A late refusal of older keys must not drop the ones that replaced them.
    if (this.#kept?.accessKeyId === accessKeyId && this.#kept.sessionToken === sessionToken) {
      this.forget();
    }
    const source = this.#source as Caching;
    callHook("invalidate", source.invalidate?.bind(source), { accessKeyId });
    return true;
  }

  forget(): void {
    this.#kept = undefined;
  }

  #lifeLeftMs(): number {
    const expiration = this.#kept?.expiration;
    // Keys that came as JSON have their date as text.
    return expiration ? new Date(expiration).getTime() - this.#clock.now() : 0;
  }
}
