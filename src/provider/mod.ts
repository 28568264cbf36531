/**
 * Interchangeable backends: a manager that picks one and fails over to the next, and wrappers that
 * add resilience, telemetry and state to any of them.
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
