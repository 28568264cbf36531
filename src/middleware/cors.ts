import { cors as honoCors } from "hono/cors";
import { type Duration, parseDuration } from "../core/mod.ts";
import { type AnyMiddleware, anyMiddleware, checkBoolean, checkOptions } from "../internal/mod.ts";
import { checkEach, checkToken } from "./checks.ts";
import { originMatcher } from "./origins.ts";

/** Options for {@linkcode cors}. */
export interface CorsOptions {
  /**
   * The sites whose scripts may call this one, such as `["https://app.example.com"]`, or `"*"`. In
   * `"https://*.preview.example.com"` the star stands for one whole label.
   */
  origins: readonly string[] | "*";
  /** Lets them send cookies and read the answers. Refused with `"*"`. Default: `false`. */
  credentials?: boolean;
  /** The methods they may use. Default: GET, HEAD, POST, PUT, PATCH and DELETE. */
  methods?: readonly string[];
  /** The headers they may send. Default: Content-Type, Authorization, X-CSRF-Token and two more. */
  headers?: readonly string[];
  /** The headers they may read. Default: the request id and those of the rate limit. */
  expose?: readonly string[];
  /** How long a browser may keep the answer to a preflight. Default: `"24h"`. */
  maxAge?: Duration;
}

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"];
const SENT = ["content-type", "authorization", "x-csrf-token", "x-requested-with", "x-request-id"];
const EXPOSED = ["x-request-id", "retry-after", "ratelimit", "ratelimit-policy"];

function originsOf(
  { origins }: CorsOptions,
  credentials: boolean,
): "*" | ((origin: string) => string | null) {
  // A list from the environment says ["*"].
  const everyone = origins === "*" || (origins?.length === 1 && origins[0] === "*");
  if (!everyone) {
    const isListed = originMatcher(origins);
    return (origin) => isListed(origin) ? origin : null;
  }
  if (!credentials) return "*";
  throw new RangeError('origins "*" with credentials would let every site act as your users');
}

/** hono's CORS middleware, with its options checked and closed by default. */
export function cors(options: CorsOptions): AnyMiddleware {
  checkOptions("cors", options, [
    "origins",
    "credentials",
    "methods",
    "headers",
    "expose",
    "maxAge",
  ]);
  const credentials = checkBoolean("credentials", options.credentials ?? false);
  const allowHeaders = checkEach("headers", options.headers ?? SENT, checkToken);
  const apply = honoCors({
    origin: originsOf(options, credentials),
    credentials,
    allowMethods: checkEach("methods", options.methods ?? METHODS, checkToken)
      .map((method) => method.toUpperCase()),
    // To hono an empty list means whatever is asked for. Accept is always allowed anyway.
    allowHeaders: allowHeaders.length > 0 ? allowHeaders : ["accept"],
    exposeHeaders: checkEach("expose", options.expose ?? EXPOSED, checkToken),
    maxAge: Math.floor(parseDuration(options.maxAge ?? "24h", "maxAge") / 1000),
  });

  return anyMiddleware(function cors(context, next) {
    const { method, headers } = context.req.raw;
    // hono would take every OPTIONS for a preflight, and copy a WebSocket's response.
    const plainOptions = method === "OPTIONS" && !headers.has("access-control-request-method");
    const webSocket = headers.get("upgrade")?.toLowerCase() === "websocket";
    return plainOptions || webSocket ? next() : apply(context, next);
  });
}
