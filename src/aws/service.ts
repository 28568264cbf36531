import type { Attributes, Span } from "@opentelemetry/api";
import { type Clock, hasCode, messageOf, systemClock, TimeoutError } from "../core/mod.ts";
import { checkFunction, keepPacked, serverAttributes } from "../internal/mod.ts";
import {
  type AsyncRetryOptions,
  compose,
  type Policy,
  retry,
  RetryExhaustedError,
  timeout,
} from "../resilience/mod.ts";
import type { Fetch } from "../rest/mod.ts";
import { traced } from "../telemetry/mod.ts";
import { type AwsEnvironment, Keyring, processEnvironment } from "./credentials.ts";
import { type Api, type Endpoint, endpointOf } from "./endpoints.ts";
import { AwsError } from "./errors.ts";
import type { AwsOptions } from "./options.ts";
import { parseObject, readText, redact, refusal, requestIdOf } from "./replies.ts";
import { Signer, type Unsigned } from "./signer.ts";

export interface SendOptions {
  readonly signal?: AbortSignal;
  /** A text in the request that must stay out of errors. */
  readonly secret?: string;
  /** Keeps `fetch` from unpacking the response. */
  readonly packed?: boolean;
}

/** Makes a reply of a success. `refuse` makes the error of one that only looked like a success. */
export type Read<Reply> = (
  response: Response,
  label: string,
  refuse: (body: string) => AwsError,
) => Reply | Promise<Reply>;

const EXPIRED_KEYS = ["ExpiredToken", "ExpiredTokenException"];

function retriesOf(
  { logger, random, retry: given }: AwsOptions,
  env: AwsEnvironment,
  clock: Clock,
): AsyncRetryOptions {
  const attempts = /^[1-9]\d{0,5}$/.test(env.AWS_MAX_ATTEMPTS ?? "")
    ? Number(env.AWS_MAX_ATTEMPTS)
    : 4;
  const own = given === false ? { attempts: 1 } : given;
  const retryIf = (error: unknown, attempt: number) =>
    (error instanceof AwsError ? error.transient : hasCode(error, "TIMEOUT")) &&
    (own?.retryIf?.(error, attempt) ?? true);
  if (own?.retryIf !== undefined) checkFunction("retryIf", own.retryIf);
  return { attempts, delay: "100ms", jitter: 0.5, logger, clock, random, ...own, retryIf };
}

/** Signs, sends and retries the requests of one client. */
export class Service {
  readonly keyring: Keyring;
  readonly endpoint: Endpoint;
  readonly retries: AsyncRetryOptions;
  readonly #api: Api;
  readonly #clock: Clock;
  readonly #fetch: Fetch;
  readonly #policy: Policy;
  readonly #signer: Signer;
  readonly #attributes: Attributes;

  /** `attributes` go on every span. */
  constructor(api: Api, options: AwsOptions, attributes?: Attributes) {
    const env = options.env ?? processEnvironment();
    const clock = this.#clock = options.clock ?? systemClock;
    const { region } = this.endpoint = endpointOf(api, options, env);
    const deadline = timeout(options.timeout ?? "30s", { clock });
    this.#api = api;
    this.#fetch = checkFunction("fetch", options.fetch ?? ((url, init) => fetch(url, init)));
    this.retries = retriesOf(options, env, clock);
    this.#policy = options.retry === false ? deadline : compose(retry(this.retries), deadline);
    this.keyring = new Keyring(options.credentials, env, clock);
    this.#signer = new Signer(api.id, region, clock);
    this.#attributes = {
      "rpc.system": "aws-api",
      "rpc.service": api.sdkId,
      "cloud.region": region,
      ...attributes,
    };
  }

  /** Calls an operation of a JSON service. */
  call<Reply>(operation: string, input: object, options: SendOptions): Promise<Reply> {
    const { target, version } = this.#api.json!;
    const request = {
      method: "POST",
      url: `${this.endpoint.url}/`,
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
  send<Reply>(
    operation: string,
    request: Unsigned,
    options: SendOptions,
    read: Read<Reply>,
  ): Promise<Reply> {
    const label = `${this.#api.title} ${operation}`;
    const attributes = {
      ...this.#attributes,
      "rpc.method": operation,
      ...serverAttributes(new URL(request.url)),
    };
    return traced(label, async (span) => {
      try {
        return await this.#policy.run(
          ({ signal }) => this.#attempt(request, options, read, { label, signal, span }),
          { signal: options.signal },
        );
      } catch (thrown) {
        const error = thrown instanceof RetryExhaustedError ? thrown.cause : thrown;
        if (!(error instanceof TimeoutError) || options.signal?.aborted) throw error;
        throw new TimeoutError(`${label} failed: ${error.message}`, { cause: error });
      }
    }, { kind: "client", attributes });
  }

  /** The request's URL, with its signature in the query string. */
  async presign(request: Unsigned, signal?: AbortSignal): Promise<string> {
    return (await this.#signer.sign(request, await this.keyring.current(signal), true)).url.href;
  }

  async #attempt<Reply>(
    request: Unsigned,
    options: SendOptions,
    read: Read<Reply>,
    { label, signal, span }: { label: string; signal: AbortSignal; span: Span },
  ): Promise<Reply> {
    const keys = await this.keyring.current(signal);
    const secrets = [keys.secretAccessKey, keys.sessionToken, options.secret];
    const { offsetMs } = this.#signer;
    const { url, headers } = await this.#signer.sign(request, keys, false);
    const init: RequestInit = {
      method: request.method,
      headers,
      body: request.body,
      redirect: "manual",
      signal,
    };
    try {
      const response = await this.#fetch.call(
        undefined,
        url.href,
        options.packed ? keepPacked(init) : init,
      );
      span.setAttributes({
        "http.response.status_code": response.status,
        "aws.request_id": requestIdOf(response.headers),
      });
      const skewed = this.#signer.correct(response.headers, offsetMs);
      const refuse = (body: string): AwsError =>
        refusal(label, response, body, {
          secrets,
          nowMs: this.#clock.now(),
          mended: (awsCode) =>
            EXPIRED_KEYS.includes(awsCode) && this.keyring.renew(keys) || skewed || response.ok,
        });
      if (response.ok) return await read(response, label, refuse);
      throw refuse(await readText(label, response));
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof AwsError) throw cause;
      const message = `${label} failed: ${redact(messageOf(cause), secrets)}`;
      throw new AwsError("AWS_NETWORK", message, { cause });
    }
  }
}
