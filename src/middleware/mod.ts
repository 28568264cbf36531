/**
 * What every hono service needs in front of its routes: request ids, logs, telemetry, security
 * headers, CORS, rate limits and recovery. Each works alone, and `installDefaults` installs them all.
 *
 * @module
 */
export { type RequestKind, requestKind } from "../internal/mod.ts";
export { cors, type CorsOptions } from "./cors.ts";
export { type DefaultsOptions, installDefaults } from "./defaults.ts";
export { forceKind } from "./kind.ts";
export { rateLimit, type RateLimitOptions } from "./rate-limit.ts";
export { type ErrorPageProps, installRecovery, type RecoveryOptions } from "./recovery.ts";
export { currentRequestId, requestId, type RequestIdOptions } from "./request-id.ts";
export { requestLog, type RequestLogOptions } from "./request-log.ts";
export {
  cspNonce,
  type HstsOptions,
  securityHeaders,
  type SecurityHeadersOptions,
} from "./security-headers.ts";
export { httpTelemetry, type HttpTelemetryOptions } from "./telemetry.ts";
