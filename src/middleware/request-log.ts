import { type Clock, jsonLogger, type Logger, silentLogger, systemClock } from "../core/mod.ts";
import {
  type AnyMiddleware,
  anyMiddleware,
  checkFunction,
  checkOptions,
  type ContextCallback,
} from "../internal/mod.ts";
import { clientAddress, type ClientAddressOptions } from "../ipguard/mod.ts";
import { ADDRESS_OPTIONS } from "./checks.ts";
import { currentRequestId } from "./request-id.ts";
import { routeOf } from "./route.ts";

/** Options for {@linkcode requestLog}. */
export interface RequestLogOptions extends ClientAddressOptions {
  /** Where the lines go. Default: JSON on `console.log`. */
  logger?: Logger;
  /** Leaves out requests such as health checks. It is asked after the response is made. */
  skip?: ContextCallback<boolean>;
  /** Times each request. */
  clock?: Clock;
}

const MAX_PATH_LENGTH = 512;

/** Writes one line a request. It holds no query, header or body, since tokens ride in those. */
export function requestLog(options: RequestLogOptions = {}): AnyMiddleware {
  const known = ["logger", "skip", "clock", ...ADDRESS_OPTIONS] as const;
  checkOptions("requestLog", options, known);
  const { clock = systemClock, logger = jsonLogger({ clock }), skip, ...addressing } = options;
  checkFunction("logger.info", logger?.info);
  if (skip !== undefined) checkFunction("skip", skip);
  const addressOf = clientAddress(addressing);
  if (logger === silentLogger) return anyMiddleware((_context, next) => next());

  return anyMiddleware(async function requestLog(context, next) {
    const startMs = clock.monotonic();
    // Read first: a runtime forgets the peer once the connection is closed or upgraded.
    const client = addressOf(context);
    let status = 500;
    try {
      await next();
      status = context.finalized ? context.res.status : 500;
    } finally {
      if (!skip?.(context)) {
        logger[status >= 500 ? "error" : "info"]("request", {
          method: context.req.method,
          path: context.req.path.slice(0, MAX_PATH_LENGTH),
          route: routeOf(context),
          status,
          durationMs: Math.round((clock.monotonic() - startMs) * 1000) / 1000,
          requestId: currentRequestId(context),
          client,
        });
      }
    }
  });
}
