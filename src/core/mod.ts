/**
 * What every other module stands on: time, randomness, durations, results, errors, logs and lifecycles.
 *
 * @module
 */
export {
  type AnnotatedCallback,
  type AnyApp,
  type AnyContext,
  type AnyHandler,
  type AnyHonoRequest,
  type AnyMiddleware,
  type ContextCallback,
  type Duration,
  type FieldProblem,
  formatDuration,
  parseDuration,
} from "../internal/mod.ts";
export {
  type Clock,
  type SleepOptions,
  systemClock,
  type Timer,
  type TimerOptions,
} from "./clock.ts";
export { Container, type ContainerOptions, type Resource } from "./container.ts";
export { hasCode, KeelsonError, messageOf, NotFoundError, TimeoutError } from "./errors.ts";
export {
  jsonLogger,
  type JsonLoggerOptions,
  type LogFields,
  type Logger,
  type LogLevel,
  silentLogger,
  withFields,
} from "./logger.ts";
export { Random } from "./random.ts";
export {
  attempt,
  type Failure,
  failure,
  type Result,
  type Success,
  success,
  unwrap,
} from "./result.ts";
export {
  SimulatedClock,
  type SimulatedClockOptions,
  type SimulatedRunOptions,
} from "./simulated-clock.ts";
export { provideWasm, type WasmModules } from "./wasm.ts";
