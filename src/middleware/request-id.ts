import {
  type AnyContext,
  type AnyMiddleware,
  anyMiddleware,
  checkBoolean,
  checkFunction,
  checkOptions,
  editHeaders,
  secureUuid,
} from "../internal/mod.ts";
import { checkToken } from "./checks.ts";

/** Options for {@linkcode requestId}. */
export interface RequestIdOptions {
  /** The header that is read and written. Default: `"x-request-id"`. */
  header?: string;
  /** Keeps a well-formed id that came with the request. Default: `true`. */
  acceptIncoming?: boolean;
  /** Makes a new id. Default: a random UUID. */
  generate?: () => string;
}

/** UUIDs, base64 and the ids of common proxies pass. Nothing that could forge a log line does. */
const WELL_FORMED = /^[\w.:=+/-]{1,128}$/;

/** Gives each request an id, and sends it back on every response. */
export function requestId(options: RequestIdOptions = {}): AnyMiddleware {
  checkOptions("requestId", options, ["header", "acceptIncoming", "generate"]);
  const header = checkToken("header", options.header ?? "x-request-id");
  const acceptIncoming = checkBoolean("acceptIncoming", options.acceptIncoming ?? true);
  const generate = checkFunction("generate", options.generate ?? secureUuid);

  return anyMiddleware(async function requestId(context, next) {
    const incoming = acceptIncoming ? context.req.header(header) : undefined;
    const id = incoming !== undefined && WELL_FORMED.test(incoming) ? incoming : generate();
    context.set("requestId", id);
    await next();
    editHeaders(context, (headers) => headers.set(header, id));
  });
}

/** The request's id, from {@linkcode requestId} or from hono's middleware of that name. */
export function currentRequestId(context: AnyContext): string | undefined {
  return context.get("requestId");
}
