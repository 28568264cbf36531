import { hasCode, type Logger, type Random, TimeoutError } from "../core/mod.ts";
import {
  type AsyncRetryOptions,
  compose,
  FatalError,
  type Policy,
  retry,
  RetryExhaustedError,
  type RunContext,
  timeout,
} from "../resilience/mod.ts";
import { durationHistogram, errorType, failSpan, injectTrace, traced } from "../telemetry/mod.ts";
import type { Identity } from "./auth.ts";
import { checkSecret, inHeader } from "./credentials.ts";
import { RestError, statusError } from "./errors.ts";
import { layerHeaders } from "./headers.ts";
import { prepare, type Prepared, type RestRequest } from "./request.ts";
import type { RestResponse } from "./response.ts";
import { exchange, type Transport } from "./transport.ts";

/** A client's options, checked. */
export interface Settings {
  readonly base: URL;
  readonly headers: Headers;
  readonly identity: Identity;
  readonly transport: Transport;
  readonly timeoutMs: number;
  readonly retry: AsyncRetryOptions | false;
  readonly policy: Policy;
  readonly logger: Logger | undefined;
  readonly random: Random;
}

const duration = durationHistogram("http.client.request.duration", {
  description: "Time from sending a request to the end of its response",
});

/** One call from start to end: its attempts, its token and its deadline. */
export class Call {
  readonly #settings: Settings;
  readonly #request: RestRequest;
  readonly #prepared: Prepared;
  /** Whether a server may have acted on it. */
  #sent = false;
  attempts = 0;
  #refreshed = false;
  #lastError: unknown;

  constructor(settings: Settings, request: RestRequest) {
    this.#settings = settings;
    this.#request = request;
    this.#prepared = prepare(request, settings.base, settings.headers);
  }

  async run(): Promise<RestResponse> {
    const { signal, weight, retry: options = this.#settings.retry } = this.#request;
    const { policy, transport: { clock } } = this.#settings;
    const policies = options ? compose(this.#retry(options), policy) : policy;
    const attempt = (context: RunContext): Promise<RestResponse> =>
      this.#attempt(context).catch((error) => Promise.reject(this.#lastError = error));
    const response = await policies.run(attempt, { signal, weight })
      .catch((error) => Promise.reject(error instanceof RetryExhaustedError ? error.cause : error));
    if (this.#refuses(response)) throw statusError(this.#prepared.label, response, clock.now());
    return response;
  }

  #retry(options: AsyncRetryOptions): Policy {
    const { logger, random, transport: { clock } } = this.#settings;
    const retryIf = (error: unknown, attempt: number) =>
      (error instanceof RestError ? error.transient : hasCode(error, "TIMEOUT")) &&
      (this.#prepared.repeatable || !this.#sent) &&
      (options.retryIf?.(error, attempt) ?? true);
    return retry({ logger, random, clock, ...options, retryIf });
  }

  #refuses({ status }: RestResponse): boolean {
    return status >= 400 && !this.#request.allowStatuses?.includes(status);
  }

  /** Rejects only for the server's or the network's fault, so that a 404 never opens a circuit. */
  async #attempt(context: RunContext): Promise<RestResponse> {
    const { timeoutMs, transport: { clock } } = this.#settings;
    const { label, repeatable } = this.#prepared;
    // A retry in the client's `policy` does not know what is safe to repeat.
    if (this.#sent && !repeatable) {
      throw new FatalError(`${label} is not safe to repeat`, { cause: this.#lastError });
    }
    this.attempts++;
    const response = await timeout(this.#request.timeout ?? timeoutMs, { clock })
      .run(({ signal }) => this.#authorised(signal), context)
      .catch((error) => {
        const ours = error instanceof TimeoutError && !context.signal.aborted;
        throw ours
          ? new TimeoutError(`${label} failed: ${error.message}`, { cause: error })
          : error;
      });
    const serverFault = response.status >= 500 || response.status === 429;
    if (serverFault && this.#refuses(response)) throw statusError(label, response, clock.now());
    return response;
  }

  async #authorised(signal: AbortSignal): Promise<RestResponse> {
    const { tokens } = this.#settings.identity;
    const token = tokens && checkSecret("The token", await tokens.token({ signal }));
    const { response, abroad } = await this.#send(token, signal);
    if (response.status !== 401 || abroad || this.#refreshed || !tokens?.invalidate) {
      return response;
    }

    this.#refreshed = true;
    await tokens.invalidate(token!);
    if (this.#prepared.body instanceof ReadableStream) return response;
    // A 401 means that the server did not act, so even a POST may go again.
    const fresh = checkSecret("The token", await tokens.token({ signal }));
    return fresh === token ? response : (await this.#send(fresh, signal)).response;
  }

  #send(token: string | undefined, signal: AbortSignal): ReturnType<typeof exchange> {
    const { identity, transport, base } = this.#settings;
    const credentials = token ? inHeader("authorization", "Bearer ", token) : identity.fixed;
    const headers = layerHeaders(this.#prepared.headers, credentials.headers);
    const outgoing = { ...this.#prepared, ...credentials, headers };
    const attributes = { "http.request.method": outgoing.method, "server.address": base.hostname };

    return traced(outgoing.method, async (span) => {
      injectTrace(headers);
      const startMs = transport.clock.monotonic();
      let ending = {};
      try {
        this.#sent = true;
        const result = await exchange(transport, outgoing, { signal, attempt: this.attempts });
        const { status } = result.response;
        span.setAttributes(ending = { "http.response.status_code": status });
        if (status >= 400) failSpan(span, String(status));
        return result;
      } catch (error) {
        ending = { "error.type": errorType(error) };
        throw error;
      } finally {
        duration.record(transport.clock.monotonic() - startMs, { ...attributes, ...ending });
      }
    }, { kind: "client", attributes });
  }
}
