// What fetch rejects with when no response comes.
import { ON_DENO } from "../../internal/mod.ts";

/** A runtime whose network errors a run can imitate. */
export type SimulatedRuntime = "deno" | "bun" | "node";

export const RUNTIMES: readonly SimulatedRuntime[] = ["deno", "bun", "node"];
export const THIS_RUNTIME: SimulatedRuntime = ON_DENO
  ? "deno"
  : "Bun" in globalThis
  ? "bun"
  : "node";

type Code = "ECONNREFUSED" | "ECONNRESET" | "ETIMEDOUT" | "ENOTFOUND" | "ERR_REDIRECT";
type NetworkError = TypeError & { code: Code; cause: Error };

/** Thrown in place of a handler whose node has crashed. */
export class ConnectionReset extends TypeError {
  readonly code = "ECONNRESET";
}

const made = new WeakSet<object>();

/** The same on every runtime. Retry libraries know a network error by exactly this message. */
export function networkError(code: Code, reason: string): NetworkError {
  const cause = Object.assign(new Error(reason), { code });
  const error = Object.assign(new TypeError("fetch failed", { cause }), { code, cause });
  made.add(Object.defineProperty(error, "cause", { enumerable: false }));
  return error;
}

export function isNetworkError(error: unknown): error is NetworkError {
  return made.has(error as object);
}

const DENO_REASONS: Record<Code, string> = {
  ECONNREFUSED: "client error (Connect): tcp connect error: Connection refused (os error 111)",
  ECONNRESET: "Connection reset by peer (os error 104)",
  ETIMEDOUT: "Connection timed out (os error 110)",
  ENOTFOUND: "client error (Connect): dns error: failed to lookup address information",
  ERR_REDIRECT: "too many or unexpected redirects",
};

const BUN_MESSAGES: Partial<Record<Code, string>> = {
  ECONNREFUSED: "ECONNREFUSED: Unable to connect. Is the computer able to access the url?",
  ECONNRESET: "ECONNRESET: The socket connection was closed unexpectedly. " +
    "For more information, pass `verbose: true` in the second argument to fetch()",
};

/** The error that the real `fetch` of `runtime` gives for the same failure. */
export function asRuntimeError(error: NetworkError, runtime: SimulatedRuntime, url: URL): Error {
  const { code, cause } = error;
  if (runtime === "node") return new TypeError("fetch failed", { cause });
  if (runtime === "deno") {
    const connecting = code === "ECONNREFUSED" || code === "ENOTFOUND";
    const prefix = connecting ? `error sending request for url (${url}): ` : "";
    return new TypeError("fetch failed", { cause: new Error(prefix + DENO_REASONS[code]) });
  }
  if (code === "ETIMEDOUT") return new DOMException("The operation timed out.", "TimeoutError");
  const message = code === "ENOTFOUND"
    ? `getaddrinfo ENOTFOUND ${url.hostname}`
    : BUN_MESSAGES[code] ?? cause.message;
  return Object.assign(new TypeError(message), { code, path: url.href, errno: 0 });
}
