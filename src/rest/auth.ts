import { checkOptions, checkText } from "../internal/mod.ts";
import { basicCredentials, checkSecret, type Credentials, inHeader } from "./credentials.ts";
import { ClientCredentials } from "./oauth2.ts";
import type { OAuth2Options, OAuth2SecretlessOptions } from "./token-request.ts";
import type { Transport } from "./transport.ts";

/** A source of bearer tokens, which does its own caching. A {@linkcode RestClient} is one. */
export interface TokenProvider {
  /** A token that is valid now. It is asked before each request. */
  token(options: { signal: AbortSignal }): string | Promise<string>;
  /** Told that a server answered 401 to `token`. If a new one follows, the request is sent again. */
  invalidate?(token: string): unknown;
}

/** How a client proves who it is. Give exactly one of these. */
export interface RestAuth {
  /** A fixed token, or a source of them, for `Authorization: Bearer`. */
  bearer?: string | TokenProvider;
  /** HTTP Basic authentication, in UTF-8. */
  basic?: { username: string; password: string };
  /** A key that is sent in the named header, or in the named query parameter. */
  apiKey?: { header: string; value: string } | { query: string; value: string };
  /** The OAuth2 client credentials grant. */
  oauth2?: OAuth2Options | OAuth2SecretlessOptions;
}

/** A client has credentials that never change, or a source of tokens. */
export interface Identity {
  readonly fixed: Credentials;
  readonly tokens?: TokenProvider;
}

function basicOf(basic: NonNullable<RestAuth["basic"]>): Credentials {
  const { username, password } = checkOptions("auth.basic", basic, ["username", "password"]);
  // Either may be empty: many services take a key as the user name, with no password.
  if (typeof username !== "string" || typeof password !== "string" || username.includes(":")) {
    throw new TypeError("auth.basic needs a username without a colon and a password, both strings");
  }
  return basicCredentials(username, password);
}

function apiKeyOf(apiKey: { header?: string; query?: string; value: string }): Credentials {
  const { header, query } = checkOptions("auth.apiKey", apiKey, ["header", "query", "value"]);
  const value = checkSecret("auth.apiKey.value", apiKey.value);
  if ((header === undefined) === (query === undefined)) {
    throw new TypeError("auth.apiKey needs header or query, and not both");
  }
  if (header !== undefined) return inHeader(header, "", value);
  const name = checkText("auth.apiKey.query", query);
  return { queryKey: { name, value }, secrets: [value, encodeURIComponent(value)] };
}

function bearerOf(bearer: RestAuth["bearer"]): TokenProvider {
  if (typeof (bearer as TokenProvider)?.token === "function") return bearer as TokenProvider;
  const token = checkSecret("auth.bearer", bearer);
  return { token: () => token };
}

export function identityOf(auth: RestAuth | undefined, transport: Transport): Identity {
  const none = { secrets: [] };
  if (auth === undefined) return { fixed: none };
  const kinds = ["bearer", "basic", "apiKey", "oauth2"] as const;
  // Counted by key, so that an unset variable in { bearer: env.TOKEN } is an error and not anonymity.
  if (Object.keys(checkOptions("auth", auth, kinds)).length !== 1) {
    throw new TypeError(`auth must have exactly one of ${kinds.join(", ")}`);
  }
  if ("basic" in auth) return { fixed: basicOf(auth.basic!) };
  if ("apiKey" in auth) return { fixed: apiKeyOf(auth.apiKey!) };
  const tokens = "oauth2" in auth
    ? new ClientCredentials(auth.oauth2!, transport)
    : bearerOf(auth.bearer);
  return { fixed: none, tokens };
}
