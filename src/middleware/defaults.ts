import type { Env, Hono, MiddlewareHandler, Schema } from "hono";
import {
  authenticate,
  type AuthenticateOptions,
  csrf,
  type CsrfOptions,
  hasSession,
  sessions,
  type SessionsOptions,
} from "../auth/mod.ts";
import { type Clock, jsonLogger, type Logger } from "../core/mod.ts";
import { type AnyApp, checkOptions, checkText } from "../internal/mod.ts";
import {
  type ClientAddressOptions,
  type Guard,
  ipguard,
  type IpguardOptions,
} from "../ipguard/mod.ts";
import { measureGuard } from "../ipguard/metrics/mod.ts";
import { explainBan } from "./banned.ts";
import { ADDRESS_OPTIONS, checkEach } from "./checks.ts";
import { cors, type CorsOptions } from "./cors.ts";
import { forceKind } from "./kind.ts";
import { rateLimit, type RateLimitOptions } from "./rate-limit.ts";
import { installRecovery, type RecoveryOptions } from "./recovery.ts";
import { requestId, type RequestIdOptions } from "./request-id.ts";
import { requestLog, type RequestLogOptions } from "./request-log.ts";
import { isEndpoint } from "./route.ts";
import { securityHeaders, type SecurityHeadersOptions } from "./security-headers.ts";
import { httpTelemetry } from "./telemetry.ts";

/** Options for {@linkcode installDefaults}. Only `false` turns a default part off. */
export interface DefaultsOptions {
  /** Where every part logs. Default: JSON on `console.log`. */
  logger?: Logger;
  /** The time of every part. */
  clock?: Clock;
  /** How the log, the guard and the rate limit find the client. Default: the connection's peer. */
  client?: ClientAddressOptions;
  /** Routes that always get JSON errors, as hono patterns: `["/api/*"]`. */
  apiPaths?: readonly string[];
  /** Options for {@linkcode requestId}. */
  requestId?: RequestIdOptions;
  /** Options for {@linkcode requestLog}. */
  requestLog?: RequestLogOptions | false;
  /** Options for {@linkcode securityHeaders}. */
  securityHeaders?: SecurityHeadersOptions | false;
  /** Refuses the clients that it blocks. Default: none. */
  guard?: Guard;
  /** Options for the guard's middleware, such as `failureStatuses`. */
  ipguard?: IpguardOptions;
  /** Options for {@linkcode cors}. Default: no other site may read this one. */
  cors?: CorsOptions;
  /** Options for {@linkcode installRecovery}. */
  recovery?: RecoveryOptions;
  /** Options for {@linkcode rateLimit}. */
  rateLimit?: RateLimitOptions | false;
  /** Turns on sessions, and with them the CSRF check. */
  sessions?: SessionsOptions;
  /** Options for the CSRF check. None of them turns it off. */
  csrf?: CsrfOptions;
  /** Turns on authentication. */
  auth?: AuthenticateOptions;
}

// deno-fmt-ignore
const OPTIONS = [
  "logger", "clock", "client", "apiPaths", "requestId", "requestLog", "securityHeaders", "guard",
  "ipguard", "cors", "recovery", "rateLimit", "sessions", "csrf", "auth",
] as const;

/**
 * Installs the secure stack in the right order: request id, telemetry, log, security headers, CORS,
 * guard, rate limit, session, CSRF, authentication and recovery. Call it before adding routes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { silentLogger } from "@keelson/kit/core";
 * import { installDefaults } from "@keelson/kit/middleware";
 *
 * const app = new Hono();
 * installDefaults(app, { logger: silentLogger });
 * assert.deepEqual((await app.request("/")).headers.get("x-frame-options"), "DENY");
 * ```
 */
export function installDefaults(app: AnyApp, options?: DefaultsOptions): void;
/** The same, with the app's type arguments spelt out. */
export function installDefaults<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  options?: DefaultsOptions,
): void;
export function installDefaults(app: AnyApp, options: DefaultsOptions = {}): void {
  checkOptions("installDefaults", options, OPTIONS);
  const { clock, logger = jsonLogger({ clock }), client = {}, guard } = options;
  checkOptions("client", client, ADDRESS_OPTIONS);
  const router = app as Hono;
  const route = router.routes.find(isEndpoint);
  if (route) {
    throw new TypeError(
      `Call installDefaults before adding routes: ${route.path} would be unguarded`,
    );
  }
  if (options.csrf !== undefined && options.sessions === undefined) {
    throw new TypeError("csrf needs sessions, where its token is kept");
  }
  if (options.ipguard !== undefined && guard === undefined) {
    throw new TypeError("ipguard needs a guard");
  }
  const shared = { logger, clock, ...client };
  const recovery = { logger, ...options.recovery };
  const { errorPage } = recovery;
  if (errorPage && options.sessions) {
    // The rate limit refuses before there is the session that a layout expects.
    recovery.errorPage = (error, context) =>
      hasSession(context) ? errorPage(error, context) : undefined;
  }

  // Headers, logs and CORS wrap everything that can refuse, so that a refusal gets them too. The
  // cheap refusals come before any decryption or look-up of a user.
  const stack: (MiddlewareHandler | false | undefined)[] = [
    requestId(options.requestId),
    httpTelemetry({ clock }),
    options.requestLog !== false && requestLog({ ...shared, ...options.requestLog }),
    options.securityHeaders !== false && securityHeaders(options.securityHeaders),
    options.cors && cors(options.cors),
    guard && ipguard(guard, { respond: explainBan, ...client, ...options.ipguard }),
    options.rateLimit !== false && rateLimit({ ...shared, ...options.rateLimit }),
    options.sessions && sessions({ clock, ...options.sessions }),
    options.sessions && csrf(options.csrf),
    options.auth && authenticate(options.auth),
  ];
  for (const path of checkEach("apiPaths", options.apiPaths ?? [], checkText)) {
    router.use(path, forceKind("api"));
  }
  for (const middleware of stack) if (middleware) router.use(middleware);
  if (guard) measureGuard(guard);
  installRecovery(app, recovery);
}
