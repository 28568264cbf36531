/**
 * Deterministic simulation: seeded operations with invariants, shrinking and replay, a network that
 * fails, and traffic for any `fetch` handler, all in simulated time.
 *
 * @module
 */
export type { NetworkConditions } from "./network/conditions.ts";
export type {
  Operation,
  SimulationContext,
  SimulationOptions,
  WorldFunction,
} from "./run/definition.ts";
export { Digest } from "./data/digest.ts";
export { drive } from "./traffic/drive.ts";
export type {
  DriveArrival,
  DriveOptions,
  DriveReport,
  DriveRequest,
  DriveResult,
} from "./traffic/drive-types.ts";
export type { ExchangeOutcome } from "./network/exchange.ts";
export { Fake } from "./data/fake.ts";
export type { FetchFunction, FetchHandler, SimulatedEnv } from "./network/handler.ts";
export { Injector, type InjectorOptions, type InjectorRates } from "./data/injector.ts";
export {
  type NetworkExchange,
  type RouteOptions,
  type SimulatedFetch,
  SimulatedNetwork,
  type SimulatedNetworkOptions,
} from "./network/network.ts";
export type { Outage, OutageMode, OutageOptions } from "./network/outages.ts";
export type { SimulatedRequestInit } from "./network/outgoing.ts";
export { type GhostOptions, Pool } from "./data/pool.ts";
export type { SimulationStep } from "./run/script.ts";
export {
  Simulation,
  type SimulationReport,
  type SimulationRunOptions,
  type SweepOptions,
} from "./run/simulation.ts";
export type { DriveTally } from "./traffic/tally.ts";
export { type ViolationDetails, ViolationError } from "./run/violation.ts";
export { pickWeighted } from "./data/weighted.ts";
