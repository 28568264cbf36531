import { AwsV4Signer } from "aws4fetch";
import { type Clock, hasCode, messageOf, systemClock, TimeoutError } from "../core/mod.ts";
import { abortable, checkFunction } from "../internal/mod.ts";
import { compose, type Policy, retry, RetryExhaustedError, timeout } from "../resilience/mod.ts";
import type { Fetch } from "../rest/mod.ts";
import { traced } from "../telemetry/mod.ts";
import { type AwsCredentials, Keyring, processEnvironment } from "./credentials.ts";
import { AwsError } from "./errors.ts";
import { type AwsOptions, endpointOf, regionOf } from "./options.ts";
import { parseObject, readText, redact, refusal } from "./replies.ts";

/** One of AWS's services, as its requests name it. */
export interface Api {
  /** Its name in messages. */
  readonly title: string;
  /** Its name in host names and signatures. */
  readonly id: string;
  /** For a JSON service: what precedes the operation in `X-Amz-Target`, and the protocol's version. */
  readonly json?: { readonly target: string; readonly version: string };
}

export interface Unsigned {
  readonly method: string;
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array<ArrayBuffer>;
}

export interface SendOptions {
  readonly signal?: AbortSignal;
  /** A text in the request that must stay out of errors. */
  readonly secret?: string;
}

const MAX_SIGNING_KEYS = 8;

function policyOf(options: AwsOptions, clock: Clock): Policy {
  const deadline = timeout(options.timeout ?? "30s", { clock });
  if (options.retry === false) return deadline;
  const { logger, random, retry: given } = options;
  const retryIf = (error: unknown, attempt: number) =>
    (error instanceof AwsError ? error.transient : hasCode(error, "TIMEOUT")) &&
    (given?.retryIf?.(error, attempt) ?? true);
  const defaults = { attempts: 4, delay: "100ms", jitter: 0.5, logger, clock, random };
  return compose(retry({ ...defaults, ...given, retryIf }), deadline);
}

/** Signs, sends and retries the requests of one client. */
export class Service {
  readonly keyring: Keyring;
  /** The user's endpoint, if there is one. */
  readonly endpoint: string | undefined;
  /** AWS's own host for this service and region. */
  readonly host: string;
  readonly #api: Api;
  readonly #region: string;
  readonly #clock: Clock;
  readonly #fetch: Fetch;
  readonly #policy: Policy;
  readonly #signingKeys = new Map<string, ArrayBuffer>();

  constructor(api: Api, options: AwsOptions) {
    const env = options.env ?? processEnvironment();
    this.#api = api;
    this.#region = regionOf(options, env);
    this.#clock = options.clock ?? systemClock;
    this.#fetch = checkFunction("fetch", options.fetch ?? ((url, init) => fetch(url, init)));
    this.#policy = policyOf(options, this.#clock);
    this.keyring = new Keyring(options.credentials, env, this.#clock);
    this.endpoint = endpointOf(options, env);
    const china = this.#region.startsWith("cn-") ? ".cn" : "";
    this.host = `${api.id}.${this.#region}.amazonaws.com${china}`;
  }

  /** Calls an operation of a JSON service. */
  call<Reply>(operation: string, input: object, options: SendOptions): Promise<Reply> {
    const { target, version } = this.#api.json!;
    const request = {
      method: "POST",
      url: `${this.endpoint ?? `https://${this.host}`}/`,
      headers: {
        "content-type": `application/x-amz-json-${version}`,
        "x-amz-target": `${target}.${operation}`,
      },
      body: new TextEncoder().encode(JSON.stringify(input)),
    };
    return this.send(operation, request, options, async (response, label) => {
      const reply = parseObject(await readText(label, response) || "{}");
      if (reply) return reply as Reply;
      throw new AwsError("AWS_BAD_BODY", `${label} answered with a body that is not JSON`);
    });
  }

  /** Every reply of a paged operation. A page may be empty and still have a next one. */
  async *pages<Reply extends { NextToken?: string }>(
    operation: string,
    input: object,
    options: SendOptions,
  ): AsyncGenerator<Reply> {
    let NextToken: string | undefined;
    do {
      const reply = await this.call<Reply>(operation, { ...input, NextToken }, options);
      yield reply;
      NextToken = reply.NextToken;
    } while (NextToken);
  }

  /** Sends a request, and gives what `read` makes of a success. Reading is part of the attempt. */
  async send<Reply>(
    operation: string,
    request: Unsigned,
    options: SendOptions,
    read: (response: Response, label: string) => Reply | Promise<Reply>,
  ): Promise<Reply> {
    const label = `${this.#api.title} ${operation}`;
    const attempt = async ({ signal }: { signal: AbortSignal }): Promise<Reply> => {
      const keys = await this.keyring.current();
      const secrets = [keys.secretAccessKey, keys.sessionToken, options.secret];
      const { url, headers } = await this.#signer(request, keys, false).sign();
      try {
        const response = await this.#fetch.call(undefined, url.href, {
          method: request.method,
          headers,
          body: request.body,
          redirect: "manual",
          // The caller's own signal too, as a streamed body outlives the attempt.
          signal: options.signal ? AbortSignal.any([signal, options.signal]) : signal,
        });
        if (response.ok) return await read(response, label);
        throw refusal(label, response, await readText(label, response), secrets);
      } catch (cause) {
        signal.throwIfAborted();
        if (cause instanceof AwsError) throw cause;
        const message = `${label} failed: ${redact(messageOf(cause), secrets)}`;
        throw new AwsError("AWS_NETWORK", message, { cause });
      }
    };
    try {
      const run = (): Promise<Reply> => this.#policy.run(attempt, { signal: options.signal });
      return await traced(label, run, { kind: "client" });
    } catch (thrown) {
      const error = thrown instanceof RetryExhaustedError ? thrown.cause : thrown;
      if (!(error instanceof TimeoutError) || options.signal?.aborted) throw error;
      throw new TimeoutError(`${label} failed: ${error.message}`, { cause: error });
    }
  }

  /** The request's URL, with its signature in the query string. */
  async presign(request: Unsigned, signal?: AbortSignal): Promise<string> {
    const keys = await abortable(this.keyring.current(), signal);
    return (await this.#signer(request, keys, true).sign()).url.href;
  }

  #signer(request: Unsigned, keys: AwsCredentials, signQuery: boolean): AwsV4Signer {
    // The signer adds a key for each day and each set of credentials, and drops none.
    if (this.#signingKeys.size >= MAX_SIGNING_KEYS) this.#signingKeys.clear();
    return new AwsV4Signer({
      ...request,
      accessKeyId: keys.accessKeyId,
      secretAccessKey: keys.secretAccessKey,
      sessionToken: keys.sessionToken,
      service: this.#api.id,
      region: this.#region,
      datetime: new Date(this.#clock.now()).toISOString().replace(/[:-]|\.\d+/g, ""),
      cache: this.#signingKeys,
      allHeaders: true,
      signQuery,
    });
  }
}
