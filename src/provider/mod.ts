/**
 * Interchangeable backends: a manager that picks one and fails over to the next, and wrappers that
 * add resilience, telemetry and state to any of them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ProviderManager, roundRobin } from "@keelson/kit/provider";
 *
 * const providers = ["east", "west"].map((name) => ({ name }));
 * await using regions = new ProviderManager({ providers, selector: roundRobin() });
 * assert.equal(await regions.run(({ name }) => name), "east");
 * assert.equal(await regions.run(({ name }) => name), "west");
 * ```
 *
 * @module
 */
export { adaptProvider, type AdaptProviderOptions } from "./adapt.ts";
export { ProviderError, type ProviderErrorCode } from "./errors.ts";
export type { FailoverOptions } from "./failover.ts";
export {
  chain,
  intercept,
  type Interceptor,
  type ProviderCall,
  type ProviderMiddleware,
} from "./intercept.ts";
export { type InitializeOptions, ProviderManager, type ProviderManagerOptions } from "./manager.ts";
export {
  logging,
  type LoggingOptions,
  metrics,
  type MetricsOptions,
  tracing,
  type TracingOptions,
} from "./observers.ts";
export { type ProviderConfig, type ProviderFactory, ProviderRegistry } from "./registry.ts";
export { resilient, type ResilientOptions } from "./resilient.ts";
export { healthCheck, priority, roundRobin, type Selector } from "./selectors.ts";
export { stateful, type StatefulOptions } from "./stateful.ts";
export type {
  DuplexChannel,
  DuplexProvider,
  Provider,
  ProviderCallOptions,
  RequestProvider,
  SinkProvider,
  StreamProvider,
} from "./types.ts";
