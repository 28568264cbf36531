import { encodeBase64 } from "../internal/mod.ts";
import { layerHeaders } from "./headers.ts";
import type { Outgoing } from "./transport.ts";

/** What authentication adds to one request. */
export interface Credentials extends Pick<Outgoing, "queryKey" | "secrets"> {
  readonly headers?: Headers;
}

/** Like `checkText`, but the value stays out of the message. */
export function checkSecret(name: string, value: unknown): string {
  if (typeof value === "string" && value !== "") return value;
  throw new TypeError(
    `${name} must be a non-empty string, got ${value === "" ? "an empty one" : typeof value}`,
  );
}

export function inHeader(name: string, prefix: string, secret: string): Credentials {
  return { headers: layerHeaders({ [name]: prefix + secret }), secrets: [secret] };
}

export function basicCredentials(username: string, password: string): Credentials {
  const encoded = encodeBase64(new TextEncoder().encode(`${username}:${password}`));
  return inHeader("authorization", "Basic ", encoded);
}
