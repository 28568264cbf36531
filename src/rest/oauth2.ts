import {
  attempt,
  type Duration,
  hasCode,
  messageOf,
  parseDuration,
  type Result,
  unwrap,
} from "../core/mod.ts";
import { checkOneOf, checkOptions, checkText, mustBe } from "../internal/mod.ts";
import { type Bulkhead, bulkhead, type Policy, timeout } from "../resilience/mod.ts";
import { basicCredentials, checkSecret } from "./credentials.ts";
import { RestError, statusError } from "./errors.ts";
import { layerHeaders } from "./headers.ts";
import type { RestResponse } from "./response.ts";
import { exchange, type Outgoing, type Transport } from "./transport.ts";
import { parseHttpUrl } from "./url.ts";

/** Settings for the OAuth2 client credentials grant. */
export interface OAuth2Options {
  /** The token endpoint. Its redirects are never followed. */
  tokenUrl: string | URL;
  /** The client's identifier. */
  clientId: string;
  /** The client's secret. */
  clientSecret: string;
  /** The scopes to ask for. */
  scopes?: readonly string[];
  /** More form fields, such as `audience`. */
  fields?: Readonly<Record<string, string>>;
  /** Where the identifier and secret go: the form, or a Basic header. Default: `"body"`. */
  clientAuth?: "body" | "basic";
  /** How long before expiry to refresh; at most half the token's life. Default: `"30s"`. */
  refreshEarly?: Duration;
  /** The time allowed for a token request. Default: `"10s"`. */
  timeout?: Duration;
}

interface Token {
  readonly value: string;
  readonly expiresAtMs: number;
  refreshAtMs: number;
}

const DEFAULT_LIFE_MS = 3_600_000;
const PAUSE_AFTER_FAILURE_MS = 1000;
const MAX_WAITING = 100_000;
/** The codes of RFC 6749. Any other text in the reply is not quoted, as it may echo the secret. */
const ERROR_CODES =
  /^(invalid_(request|client|grant|scope)|unauthorized_client|unsupported_grant_type)$/;

function tokenRequest(options: OAuth2Options): Outgoing {
  const url = parseHttpUrl("tokenUrl", options.tokenUrl);
  const id = checkText("clientId", options.clientId);
  const secret = checkSecret("clientSecret", options.clientSecret);
  const { scopes = [], fields, clientAuth = "body" } = options;
  if (!Array.isArray(scopes)) throw new TypeError(mustBe("scopes", "an array", scopes));
  const basic = checkOneOf("clientAuth", clientAuth, ["body", "basic"]) === "basic"
    ? basicCredentials(encodeURIComponent(id), encodeURIComponent(secret))
    : undefined;
  const form = new URLSearchParams({
    grant_type: "client_credentials",
    ...!basic && { client_id: id, client_secret: secret },
    ...scopes.length > 0 && { scope: scopes.join(" ") },
    ...fields,
  });
  const types = { accept: "application/json", "content-type": "application/x-www-form-urlencoded" };
  return {
    label: `The token endpoint at ${url.host}`,
    method: "POST",
    url,
    headers: layerHeaders(types, basic?.headers),
    body: form.toString(),
    secrets: [secret, ...basic?.secrets ?? []],
  };
}

async function fieldsOf(response: RestResponse): Promise<Record<string, unknown>> {
  return Object(await response.json().catch(() => undefined));
}

/** Fetches, caches and refreshes one client's token. */
export class ClientCredentials {
  readonly #request: Outgoing;
  readonly #transport: Transport;
  readonly #refreshEarlyMs: number;
  readonly #timeout: Policy;
  // Callers take turns rather than share a promise. Each fetch is then its caller's own, so when
  // that caller is cancelled, or dropped by Workers, the next in line takes over.
  readonly #turns: Bulkhead;
  #token: Token | undefined;
  #lastFetch: Result<string, unknown> | undefined;

  constructor(options: OAuth2Options, transport: Transport) {
    checkOptions("auth.oauth2", options, [
      "tokenUrl",
      "clientId",
      "clientSecret",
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
  }

  token({ signal }: { signal: AbortSignal }): string | Promise<string> {
    const token = this.#unexpired();
    const refreshing = this.#turns.running > 0;
    if (token && (refreshing || this.#transport.clock.now() < token.refreshAtMs)) {
      return token.value;
    }
    const fetchBefore = this.#lastFetch;
    return this.#turns.run(async () => {
      // A fetch that ended while this caller waited answers for it too, even if it failed.
      if (this.#lastFetch === fetchBefore) {
        const outcome = await attempt(() => this.#refresh(signal));
        if (!outcome.ok) signal.throwIfAborted();
        this.#lastFetch = outcome;
      }
      return unwrap(this.#lastFetch!);
    }, { signal });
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

  async #fetch(signal: AbortSignal): Promise<Token> {
    const askedAtMs = this.#transport.clock.now();
    const request = { ...this.#request, headers: new Headers(this.#request.headers) };
    const { response } = await exchange(this.#transport, request, { signal, attempt: 1 });
    const { access_token: value, expires_in: life, error } = await fieldsOf(response);
    if (!response.ok || typeof value !== "string" || value === "") {
      const { message, transient, retryAfterMs } = statusError(request.label, response, askedAtMs);
      const detail = ERROR_CODES.test(String(error)) ? ` (${error})` : " with no access_token";
      throw new RestError("REST_AUTH", message + detail, { response, transient, retryAfterMs });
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
