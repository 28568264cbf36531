import type { Duration } from "../core/mod.ts";
import { checkFunction, checkOneOf, checkText, mustBe } from "../internal/mod.ts";
import { basicCredentials, checkSecret } from "./credentials.ts";
import { layerHeaders } from "./headers.ts";
import type { Outgoing } from "./transport.ts";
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

/** The same grant for a client that has no secret, and proves itself by an assertion or by mTLS. */
export interface OAuth2SecretlessOptions
  extends Omit<OAuth2Options, "clientSecret" | "clientAuth"> {
  /** Gives a signed JWT (RFC 7523). It is asked for each token request. */
  clientAssertion?: (options: { signal: AbortSignal }) => string | PromiseLike<string>;
}

/** Makes one request for a token. */
export type TokenRequest = (signal: AbortSignal) => Promise<Outgoing>;

const ASSERTION_TYPE = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

export function tokenRequest(
  options: Partial<OAuth2Options> & OAuth2SecretlessOptions,
): TokenRequest {
  const url = parseHttpUrl("tokenUrl", options.tokenUrl);
  const id = checkText("clientId", options.clientId);
  const { scopes = [], fields, clientAuth = "body", clientAssertion } = options;
  if (!Array.isArray(scopes)) throw new TypeError(mustBe("scopes", "an array", scopes));
  const inHeader = checkOneOf("clientAuth", clientAuth, ["body", "basic"]) === "basic";
  // Told by its key, so that an unset variable in { clientSecret: env.SECRET } is an error.
  const secret = inHeader || "clientSecret" in options
    ? checkSecret("clientSecret", options.clientSecret)
    : undefined;
  if (clientAssertion !== undefined) checkFunction("clientAssertion", clientAssertion);
  if (clientAssertion && secret) {
    throw new TypeError("auth.oauth2 takes clientSecret or clientAssertion, not both");
  }
  const basic = inHeader
    ? basicCredentials(encodeURIComponent(id), encodeURIComponent(secret!))
    : undefined;
  const types = { accept: "application/json", "content-type": "application/x-www-form-urlencoded" };

  return async (signal) => {
    const assertion = clientAssertion &&
      checkSecret("The assertion", await clientAssertion({ signal }));
    const form = new URLSearchParams({
      grant_type: "client_credentials",
      ...!basic && { client_id: id, ...secret && { client_secret: secret } },
      ...assertion && { client_assertion_type: ASSERTION_TYPE, client_assertion: assertion },
      ...scopes.length > 0 && { scope: scopes.join(" ") },
      ...fields,
    });
    return {
      label: `The token endpoint at ${url.host}`,
      method: "POST",
      url,
      headers: layerHeaders(types, basic?.headers),
      body: form.toString(),
      secrets: [secret, form.get("client_assertion"), ...basic?.secrets ?? []].filter((text) =>
        !!text
      ) as string[],
    };
  };
}
