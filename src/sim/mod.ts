/**
 * Deterministic simulation: seeded operations with invariants, shrinking and replay, a network that
 * fails, and traffic for any `fetch` handler, all in simulated time.
 *
 * @module
 */
export type { NetworkConditions } from "./conditions.ts";
export type {
  Operation,
  SimulationContext,
  SimulationOptions,
  WorldFunction,
} from "./definition.ts";
export { Digest } from "./digest.ts";
export { drive } from "./drive.ts";
export type {
  DriveArrival,
  DriveOptions,
  DriveReport,
  DriveRequest,
  DriveResult,
} from "./drive-types.ts";
export type { ExchangeOutcome } from "./exchange.ts";
export { Fake } from "./fake.ts";
export type { FetchFunction, FetchHandler, SimulatedEnv } from "./handler.ts";
export { Injector, type InjectorOptions, type InjectorRates } from "./injector.ts";
export {
  type NetworkExchange,
  type RouteOptions,
  type SimulatedFetch,
  SimulatedNetwork,
  type SimulatedNetworkOptions,
} from "./network.ts";
export type { Outage, OutageMode, OutageOptions } from "./outages.ts";
export type { SimulatedRequestInit } from "./outgoing.ts";
export { type GhostOptions, Pool } from "./pool.ts";
export type { SimulationStep } from "./script.ts";
export {
  Simulation,
  type SimulationReport,
  type SimulationRunOptions,
  type SweepOptions,
} from "./simulation.ts";
export type { DriveTally } from "./tally.ts";
export { type ViolationDetails, ViolationError } from "./violation.ts";
export { pickWeighted } from "./weighted.ts";
