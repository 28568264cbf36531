import { type Clock, messageOf } from "../core/mod.ts";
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

/** Finds the keys for each request. */
export class Keyring {
  readonly #fetchKeys: () => AwsCredentials | Promise<AwsCredentials>;
  readonly #clock: Clock;
  // The keys and not their promise: on Workers a promise belongs to one request.
  #kept: AwsCredentials | undefined;

  constructor(source: AwsCredentialsSource | undefined, env: AwsEnvironment, clock: Clock) {
    if (source !== undefined && typeof source !== "function") checkCredentials(source);
    this.#fetchKeys = typeof source === "function" ? source : () => source ?? fromEnvironment(env);
    this.#clock = clock;
  }

  async current(): Promise<AwsCredentials> {
    const expiresAtMs = this.#kept?.expiration?.getTime() ?? 0;
    if (this.#kept && expiresAtMs - REFRESH_EARLY_MS > this.#clock.now()) return this.#kept;
    try {
      return this.#kept = checkCredentials(await this.#fetchKeys());
    } catch (cause) {
      if (this.#kept && expiresAtMs > this.#clock.now()) return this.#kept;
      throw new AwsError("AWS_CREDENTIALS", `No AWS credentials: ${messageOf(cause)}`, { cause });
    }
  }

  forget(): void {
    this.#kept = undefined;
  }
}
