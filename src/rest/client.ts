import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Clock, type Duration, type Logger, Random, systemClock } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkSchema,
  neverAborted,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { type AsyncRetryOptions, compose, type Policy, retry } from "../resilience/mod.ts";
import { identityOf, type RestAuth, type TokenProvider } from "./auth.ts";
import { defaultFetch } from "./body.ts";
import { Call, type Settings } from "./call.ts";
import { layerHeaders, type RestHeaders } from "./headers.ts";
import { pages, type RestPagesOptions } from "./pages.ts";
import { type PipelineOptions, runPipeline } from "./pipeline.ts";
import { checkRetryStatuses, type RestCallOptions, type RestRequest } from "./request.ts";
import type { RestResponse } from "./response.ts";
import type { PipelineResults } from "./results.ts";
import type { Fetch, Transport } from "./transport.ts";
import { parseHttpUrl } from "./url.ts";
import type { PipelineStep } from "./waves.ts";

/** Options for {@linkcode RestClient}. */
export interface RestClientOptions {
  /** What every path is under. */
  baseUrl: string | URL;
  /** Sent with every request. `Accept` defaults to JSON. */
  headers?: RestHeaders;
  /** The credentials, which are laid over all other headers. */
  auth?: RestAuth;
  /** The time allowed for each attempt, to the last byte of its body. Default: `"30s"`. */
  timeout?: Duration;
  /** Repeats requests that are safe to repeat, after transient failures. Default: never. */
  retry?: AsyncRetryOptions | false;
  /** Statuses that are transient too, such as 408, besides 429, 500, 502, 503 and 504. */
  retryStatuses?: readonly number[];
  /** Runs around each attempt: a circuit breaker, bulkhead or rate limiter, or a composition. */
  policy?: Policy;
  /** The largest response body, after decompression. Default: 10 MiB. */
  maxResponseBytes?: number;
  /** The most redirects to follow; with 0 the redirect itself is returned. Default: 5. */
  maxRedirects?: number;
  /** Sends the requests. TLS, proxy and pool settings go through it. Default: the global one. */
  fetch?: Fetch;
  /** Told of retries. Default: silent. */
  logger?: Logger;
  /** The source of time. */
  clock?: Clock;
  /** The source of jitter. */
  random?: Random;
}

/** Options for the JSON helpers of a {@linkcode RestClient}. */
export interface RestJsonOptions<Value> extends RestCallOptions {
  /** Checks and types the reply. */
  schema?: StandardSchemaV1<unknown, Value>;
}

function settingsOf(options: RestClientOptions): Settings {
  const transport: Transport = {
    fetch: checkFunction("fetch", options.fetch ?? defaultFetch),
    clock: options.clock ?? systemClock,
    maxRedirects: checkInteger("maxRedirects", options.maxRedirects ?? 5, { min: 0 }),
    maxResponseBytes: checkInteger("maxResponseBytes", options.maxResponseBytes ?? 10 << 20, {
      min: 0,
    }),
    retryStatuses: checkRetryStatuses(options.retryStatuses ?? []),
  };
  // Made only to be checked now, rather than at the first call.
  if (options.retry) retry(options.retry);
  if (options.policy) checkFunction("policy.run", options.policy.run);
  return {
    base: parseHttpUrl("baseUrl", options.baseUrl),
    headers: layerHeaders({ accept: "application/json" }, options.headers),
    identity: identityOf(options.auth, transport),
    transport,
    timeoutMs: parsePositiveDuration(options.timeout ?? "30s", "timeout"),
    retry: options.retry ?? false,
    policy: options.policy ?? compose(),
    logger: options.logger,
    random: options.random ?? new Random(),
  };
}

/**
 * A client for one HTTP API. Calls reject with a {@linkcode RestError} on a status of 400 or more.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { RestClient } from "@keelson/kit/rest";
 *
 * const api = new RestClient({
 *   baseUrl: "https://api.example.com/v1",
 *   retry: { attempts: 3, delay: "100ms" },
 *   fetch: (url) => Response.json({ url }), // Stands in for the network.
 * });
 * const response = await api.get("/users/{id}", { params: { id: "a/b" } });
 * assert.deepEqual(await response.json(), { url: "https://api.example.com/v1/users/a%2Fb" });
 * ```
 */
export class RestClient implements TokenProvider {
  readonly #settings: Settings;

  /** Checks the options. It opens nothing, and there is nothing to close. */
  constructor(options: RestClientOptions) {
    this.#settings = settingsOf(checkOptions("RestClient", options, [
      "baseUrl",
      "headers",
      "auth",
      "timeout",
      "retry",
      "retryStatuses",
      "policy",
      "maxResponseBytes",
      "maxRedirects",
      "fetch",
      "logger",
      "clock",
      "random",
    ]));
  }

  /** Makes a call with any method. */
  async request(request: RestRequest): Promise<RestResponse> {
    return await new Call(this.#settings, request).run();
  }

  /** Sends a GET. */
  get(path: string, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "GET", path });
  }

  /** Sends a HEAD. */
  head(path: string, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "HEAD", path });
  }

  /** Sends a DELETE. */
  delete(path: string, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "DELETE", path });
  }

  /** Sends a POST. It is retried only with `idempotencyKey` or `idempotent`. */
  post(path: string, body?: unknown, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "POST", path, body });
  }

  /** Sends a PUT. */
  put(path: string, body?: unknown, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "PUT", path, body });
  }

  /** Sends a PATCH. It is retried only with `idempotencyKey` or `idempotent`. */
  patch(path: string, body?: unknown, options?: RestCallOptions): Promise<RestResponse> {
    return this.request({ ...options, method: "PATCH", path, body });
  }

  /** Sends a GET and reads the reply as JSON. */
  getJson<Value = unknown>(path: string, options?: RestJsonOptions<Value>): Promise<Value> {
    return this.#json({ ...options, method: "GET", path });
  }

  /** Sends a POST and reads the reply as JSON. */
  postJson<Value = unknown>(
    path: string,
    body?: unknown,
    options?: RestJsonOptions<Value>,
  ): Promise<Value> {
    return this.#json({ ...options, method: "POST", path, body });
  }

  /** Sends a PUT and reads the reply as JSON. */
  putJson<Value = unknown>(
    path: string,
    body?: unknown,
    options?: RestJsonOptions<Value>,
  ): Promise<Value> {
    return this.#json({ ...options, method: "PUT", path, body });
  }

  /** Sends a PATCH and reads the reply as JSON. */
  patchJson<Value = unknown>(
    path: string,
    body?: unknown,
    options?: RestJsonOptions<Value>,
  ): Promise<Value> {
    return this.#json({ ...options, method: "PATCH", path, body });
  }

  /** Sends a GET, and one for each next-page link as the loop asks for it. */
  pages(path: string, options: RestPagesOptions = {}): AsyncIterableIterator<RestResponse> {
    return pages(this.#settings, path, options);
  }

  /** Makes independent calls at once, and lets all of them finish: a pipeline of one wave. */
  fanOut<Name extends string>(
    requests: Readonly<Record<Name, RestRequest>>,
    options?: PipelineOptions,
  ): Promise<PipelineResults<Name>> {
    const names = Object.keys(requests) as Name[];
    return this.pipeline(names.map((name) => ({ name, request: requests[name] })), options);
  }

  /** Makes calls in waves, each step after those it depends on. A step whose dependency failed is skipped. */
  pipeline<Name extends string>(
    steps: readonly PipelineStep<Name>[],
    options: PipelineOptions = {},
  ): Promise<PipelineResults<Name>> {
    return runPipeline(this.#settings, steps, options);
  }

  /** This client's bearer token. It lets the client stand as the `auth.bearer` of another. */
  async token({ signal = neverAborted() }: { signal?: AbortSignal } = {}): Promise<string> {
    const { tokens } = this.#settings.identity;
    if (!tokens) throw new TypeError("Only a client with bearer or oauth2 auth has a token");
    return await tokens.token({ signal });
  }

  /** Drops `token` from the cache, if it is still the current one. */
  async invalidate(token: string): Promise<void> {
    await this.#settings.identity.tokens?.invalidate?.(token);
  }

  async #json<Value>({ schema, ...request }: RestRequest & RestJsonOptions<Value>): Promise<Value> {
    if (schema !== undefined) checkSchema("schema", schema);
    return (await this.request(request)).json(schema);
  }
}
