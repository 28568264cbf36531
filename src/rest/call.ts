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
import type { Identity } from "./auth.ts";
import { checkSecret, inHeader } from "./credentials.ts";
import { RestError, statusError } from "./errors.ts";
import { layerHeaders } from "./headers.ts";
import { observed } from "./observe.ts";
import { checkRetryStatuses, prepare, type Prepared, type RestRequest } from "./request.ts";
import type { RestResponse } from "./response.ts";
import { exchange, type Exchanged, type Transport } from "./transport.ts";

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

/** One call from start to end: its attempts, its token and its deadline. */
export class Call {
  readonly #settings: Settings;
  readonly #request: RestRequest;
  readonly #prepared: Prepared;
  readonly #retryStatuses: readonly number[];
  /** The requests that went out, on any of which a server may have acted. */
  #sent = 0;
  attempts = 0;
  /** Where the last response came from. */
  url: URL;
  #refreshed = false;
  #lastError: unknown;

  constructor(settings: Settings, request: RestRequest) {
    this.#settings = settings;
    this.#request = request;
    this.#prepared = prepare(request, settings.base, settings.headers);
    this.#retryStatuses = checkRetryStatuses(
      request.retryStatuses ?? settings.transport.retryStatuses,
    );
    this.url = this.#prepared.url;
  }

  /** Names the call in errors. */
  get label(): string {
    return this.#prepared.label;
  }

  async run(): Promise<RestResponse> {
    const { signal, weight, retry: options = this.#settings.retry } = this.#request;
    const { policy } = this.#settings;
    const policies = options ? compose(this.#retry(options), policy) : policy;
    const attempt = (context: RunContext): Promise<RestResponse> =>
      this.#attempt(context).catch((error) => Promise.reject(this.#lastError = error));
    const response = await policies.run(attempt, { signal, weight })
      .catch((error) => Promise.reject(error instanceof RetryExhaustedError ? error.cause : error));
    if (this.#refuses(response)) throw this.#errorOf(response);
    return response;
  }

  #retry(options: AsyncRetryOptions): Policy {
    const { logger, random, transport: { clock } } = this.#settings;
    const retryIf = (error: unknown, attempt: number) =>
      (error instanceof RestError ? error.transient : hasCode(error, "TIMEOUT")) &&
      (this.#prepared.repeatable || this.#sent === 0) &&
      (options.retryIf?.(error, attempt) ?? true);
    return retry({ logger, random, clock, ...options, retryIf });
  }

  #refuses({ status }: RestResponse): boolean {
    return status >= 400 && !this.#request.allowStatuses?.includes(status);
  }

  #errorOf(response: RestResponse): RestError {
    const nowMs = this.#settings.transport.clock.now();
    return statusError(this.label, response, nowMs, this.#retryStatuses);
  }

  /** Rejects only for the server's or the network's fault, so that a 404 never opens a circuit. */
  async #attempt(context: RunContext): Promise<RestResponse> {
    const { timeoutMs, transport: { clock } } = this.#settings;
    const { label, repeatable } = this.#prepared;
    // A retry in the client's `policy` does not know what is safe to repeat.
    if (this.#sent > 0 && !repeatable) {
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
    const { status } = response;
    const serverFault = status >= 500 || status === 429 || this.#retryStatuses.includes(status);
    if (serverFault && this.#refuses(response)) throw this.#errorOf(response);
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

  async #send(token: string | undefined, signal: AbortSignal): Promise<Exchanged> {
    const { identity, transport } = this.#settings;
    const credentials = token ? inHeader("authorization", "Bearer ", token) : identity.fixed;
    const headers = layerHeaders(this.#prepared.headers, credentials.headers);
    const outgoing = { ...this.#prepared, ...credentials, headers };
    const exchanged = await observed(
      outgoing,
      this.#sent++,
      transport.clock,
      () => exchange(transport, outgoing, { signal, attempt: this.attempts }),
    );
    this.url = exchanged.url;
    return exchanged;
  }
}
