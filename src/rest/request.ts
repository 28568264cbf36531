import type { Duration } from "../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  mustBe,
  printable,
  secureUuid,
} from "../internal/mod.ts";
import type { RetryOptions } from "../resilience/mod.ts";
import { encodeBody, sentOnce } from "./body.ts";
import { layerHeaders, type RestHeaders, setHeader } from "./headers.ts";
import type { Outgoing } from "./transport.ts";
import { locate, type PathParams, type Query } from "./url.ts";

/** Options for one call. */
export interface RestCallOptions {
  /** Values for the `{name}` placeholders of the path. Each stays inside its segment. */
  params?: PathParams;
  /** Query parameters, added to any that the path has. */
  query?: Query;
  /** Laid over the client's headers. */
  headers?: RestHeaders;
  /** Cancels the call, its waits included. */
  signal?: AbortSignal;
  /** Replaces the client's `timeout`. */
  timeout?: Duration;
  /** Replaces the client's `retry`; `false` for none. */
  retry?: RetryOptions | false;
  /** Sent as `Idempotency-Key`, which lets a POST or PATCH be repeated. `true` makes a random one. */
  idempotencyKey?: string | true;
  /** Whether repeating the request is harmless. Default: by its method and idempotency key. */
  idempotent?: boolean;
  /** Statuses of 400 or more that resolve like any other, and are not retried. */
  allowStatuses?: readonly number[];
  /** Replaces the client's `retryStatuses`. */
  retryStatuses?: readonly number[];
  /** The tokens that each attempt takes from a rate limiter in the client's `policy`. Default: 1. */
  weight?: number;
}

/** A call, described whole. */
export interface RestRequest extends RestCallOptions {
  /** Any HTTP method. Default: `"GET"`. */
  method?: string;
  /** The path under the client's `baseUrl`. It may have `{name}` placeholders and a query string. */
  path: string;
  /** Text, bytes, a form or a stream is sent as it is, and anything else as JSON. */
  body?: unknown;
}

/** A request without its credentials, built once for all its attempts. */
export interface Prepared extends Pick<Outgoing, "label" | "method" | "url" | "headers" | "body"> {
  /** Whether it may be sent again when the server may have acted on it. */
  readonly repeatable: boolean;
}

const KNOWN = [
  "method",
  "path",
  "body",
  "params",
  "query",
  "headers",
  "signal",
  "timeout",
  "retry",
  "idempotencyKey",
  "idempotent",
  "allowStatuses",
  "retryStatuses",
  "weight",
] as const;
const IDEMPOTENT_METHODS = ["GET", "HEAD", "OPTIONS", "PUT", "DELETE"];
const MAX_LABEL_PATH = 200;

function methodOf({ method = "GET" }: RestRequest): string {
  if (typeof method === "string" && /^(?!(connect|trace|track)$)[a-z][\w-]*$/i.test(method)) {
    return method.toUpperCase();
  }
  throw new TypeError(mustBe("method", "an HTTP method that fetch allows", method));
}

export function checkRetryStatuses(statuses: readonly number[]): readonly number[] {
  if (!Array.isArray(statuses)) throw new TypeError(mustBe("retryStatuses", "an array", statuses));
  return statuses.map((status) =>
    checkInteger("Each of retryStatuses", status, { min: 400, max: 599 })
  );
}

export function prepare(request: RestRequest, base: URL, defaults: Headers): Prepared {
  const { idempotencyKey, idempotent } = checkOptions("A REST call", request, KNOWN);
  if (!Array.isArray(request.allowStatuses ?? [])) {
    throw new TypeError(mustBe("allowStatuses", "an array", request.allowStatuses));
  }
  const method = methodOf(request);
  const { url, route } = locate(base, request.path, request.params, request.query);
  const body = encodeBody(request.body);
  const takesBody = method !== "GET" && method !== "HEAD";
  if (body && !takesBody) {
    throw new TypeError(`A ${method} request cannot have a body`);
  }

  const inferred = layerHeaders({ "content-type": body?.type }, defaults);
  // A default type of JSON is not meant for a form, which it would make unreadable.
  if (body && body.type === undefined) inferred.delete("content-type");
  const headers = layerHeaders(inferred, request.headers);
  if (idempotencyKey) {
    setHeader(
      headers,
      "idempotency-key",
      idempotencyKey === true ? secureUuid() : idempotencyKey,
    );
  }
  const harmless = IDEMPOTENT_METHODS.includes(method) || Boolean(headers.get("idempotency-key"));
  const repeatable = checkBoolean("idempotent", idempotent ?? harmless) &&
    !(body?.content instanceof ReadableStream);

  return {
    label: `${method} ${printable(route.slice(0, MAX_LABEL_PATH)) || "/"} at ${base.host}`,
    method,
    url,
    headers,
    body: !repeatable && takesBody ? sentOnce(body) : body?.content,
    repeatable,
  };
}
