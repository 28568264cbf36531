import { cors as honoCors } from "hono/cors";
import { type Duration, parseDuration } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkOptions,
  mustBe,
} from "../internal/mod.ts";
import { checkEach, checkToken } from "./checks.ts";

/** Options for {@linkcode cors}. */
export interface CorsOptions {
  /** The sites whose scripts may call this one, such as `["https://app.example.com"]`, or `"*"`. */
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

/** The origin as a browser spells it, so that a final slash or a capital does not lock a site out. */
function checkOrigin(name: string, text: unknown): string {
  const url = typeof text === "string" && !text.includes("*") ? URL.parse(text) : null;
  const origin = url?.host ? `${url.protocol}//${url.host}` : undefined;
  if (origin && [origin, `${origin}/`].includes(url!.href)) return origin;
  throw new RangeError(mustBe(name, 'an exact origin such as "https://app.example.com"', text));
}

function originsOf({ origins }: CorsOptions, credentials: boolean): string[] | "*" {
  // A list from the environment says ["*"].
  const everyone = origins === "*" || (origins?.length === 1 && origins[0] === "*");
  if (!everyone) return checkEach("origins", origins, checkOrigin);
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
