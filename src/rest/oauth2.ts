import { hasCode, messageOf, parseDuration } from "../core/mod.ts";
import { checkOptions, SingleFlight } from "../internal/mod.ts";
import { type Bulkhead, bulkhead, type Policy, timeout } from "../resilience/mod.ts";
import { redact, RestError, statusError } from "./errors.ts";
import type { RestResponse } from "./response.ts";
import {
  type OAuth2Options,
  type OAuth2SecretlessOptions,
  type TokenRequest,
  tokenRequest,
} from "./token-request.ts";
import { exchange, type Transport } from "./transport.ts";

interface Token {
  readonly value: string;
  readonly expiresAtMs: number;
  refreshAtMs: number;
}

const DEFAULT_LIFE_MS = 3_600_000;
const PAUSE_AFTER_FAILURE_MS = 1000;
const MAX_WAITING = 100_000;
const MAX_RETRY_AFTER_MS = 3_600_000;

/** Only what looks like a code is quoted, as other text in the reply may echo the secret. */
function codeIn(error: unknown, secrets: readonly string[]): string | undefined {
  const plain = typeof error === "string" && /^[\w.-]{1,64}$/.test(error);
  return plain && redact(error, secrets) === error ? error : undefined;
}

async function fieldsOf(response: RestResponse): Promise<Record<string, unknown>> {
  return Object(await response.json().catch(() => undefined));
}

/** Fetches, caches and refreshes one client's token. */
export class ClientCredentials {
  readonly #request: TokenRequest;
  readonly #transport: Transport;
  readonly #refreshEarlyMs: number;
  readonly #timeout: Policy;
  readonly #turns: Bulkhead;
  readonly #refreshes: SingleFlight<string>;
  #token: Token | undefined;
  /** The endpoint's last refusal that named a wait, and when that ends. */
  #refusal: { readonly error: RestError; readonly untilMs: number } | undefined;

  constructor(options: Partial<OAuth2Options> & OAuth2SecretlessOptions, transport: Transport) {
    checkOptions("auth.oauth2", options, [
      "tokenUrl",
      "clientId",
      "clientSecret",
      "clientAssertion",
      "scopes",
      "fields",
      "clientAuth",
      "refreshEarly",
      "timeout",
    ]);
    const { clock } = transport;
    this.#request = tokenRequest(options);
    this.#transport = { ...transport, maxRedirects: 0, maxResponseBytes: 1 << 20 };
    this.#refreshEarlyMs = parseDuration(options.refreshEarly ?? "30s", "refreshEarly");
    this.#timeout = timeout(options.timeout ?? "10s", { clock });
    this.#turns = bulkhead({ maxConcurrency: 1, maxQueue: MAX_WAITING, clock });
    this.#refreshes = new SingleFlight(this.#turns);
  }

  token({ signal }: { signal: AbortSignal }): string | Promise<string> {
    const token = this.#unexpired();
    const refreshing = this.#turns.running > 0;
    if (token && (refreshing || this.#transport.clock.now() < token.refreshAtMs)) {
      return token.value;
    }
    return this.#refreshes.run(() => this.#refresh(signal), signal);
  }

  invalidate(value: string): void {
    // A late 401 for an older token must not evict the one that replaced it.
    if (this.#token?.value === value) this.#token = undefined;
  }

  #unexpired(): Token | undefined {
    const token = this.#token;
    return token && this.#transport.clock.now() < token.expiresAtMs ? token : undefined;
  }

  async #refresh(signal: AbortSignal): Promise<string> {
    try {
      this.#token = await this.#timeout.run((context) => this.#fetch(context.signal), { signal });
      return this.#token.value;
    } catch (cause) {
      signal.throwIfAborted();
      const token = this.#unexpired();
      if (token) {
        token.refreshAtMs = this.#transport.clock.now() + PAUSE_AFTER_FAILURE_MS;
        return token.value;
      }
      if (hasCode(cause, "REST_AUTH")) throw cause;
      const transient = hasCode(cause, "TIMEOUT") || hasCode(cause, "REST_NETWORK");
      throw new RestError("REST_AUTH", `Could not get a token: ${messageOf(cause)}`, {
        cause,
        transient,
      });
    }
  }

  #throwIfToldToWait(): void {
    if (this.#refusal === undefined) return;
    const { error: { message, response, transient }, untilMs } = this.#refusal;
    const retryAfterMs = untilMs - this.#transport.clock.monotonic();
    if (retryAfterMs > 0) {
      throw new RestError("REST_AUTH", message, { response, transient, retryAfterMs });
    }
  }

  async #fetch(signal: AbortSignal): Promise<Token> {
    const { clock, retryStatuses } = this.#transport;
    this.#throwIfToldToWait();
    const askedAtMs = clock.now();
    const request = await this.#request(signal);
    const { response } = await exchange(this.#transport, request, { signal, attempt: 1 });
    const { access_token: value, expires_in: life, error: said } = await fieldsOf(response);
    if (!response.ok || typeof value !== "string" || value === "") {
      const { message, transient, retryAfterMs } = statusError(
        request.label,
        response,
        askedAtMs,
        retryStatuses,
      );
      const code = codeIn(said, request.secrets);
      const detail = code ? ` (${code})` : " with no access_token";
      const error = new RestError("REST_AUTH", message + detail, {
        response,
        transient,
        retryAfterMs,
      });
      if (retryAfterMs) {
        this.#refusal = {
          error,
          untilMs: clock.monotonic() + Math.min(retryAfterMs, MAX_RETRY_AFTER_MS),
        };
      }
      throw error;
    }
    // Some servers send the number as text.
    const lifeMs = Number(life) > 0 ? Number(life) * 1000 : DEFAULT_LIFE_MS;
    const expiresAtMs = askedAtMs + lifeMs;
    return {
      value,
      expiresAtMs,
      refreshAtMs: expiresAtMs - Math.min(this.#refreshEarlyMs, lifeMs / 2),
    };
  }
}
