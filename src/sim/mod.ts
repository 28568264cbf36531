/**
 * Deterministic simulation: seeded operations with invariants, shrinking and replay, nodes that
 * crash, a network and storage that fail, and traffic for any `fetch` handler, in simulated time.
 *
 * @module
 */
export { Digest } from "./data/digest.ts";
export { Fake } from "./data/fake.ts";
export { Injector, type InjectorOptions, type InjectorRates } from "./data/injector.ts";
export { type GhostOptions, Pool } from "./data/pool.ts";
export { pickWeighted } from "./data/weighted.ts";
export type { Uncaught } from "./environment/environment.ts";
export type { NodeOptions, NodeStart, SimulatedNode } from "./environment/node-types.ts";
export type { NetworkConditions } from "./network/conditions.ts";
export type { SimulatedRuntime } from "./network/errors.ts";
export type { ExchangeOutcome } from "./network/exchange.ts";
export type { FetchFunction, FetchHandler, SimulatedEnv } from "./network/handler.ts";
export {
  type NetworkExchange,
  type RouteOptions,
  type SimulatedFetch,
  SimulatedNetwork,
  type SimulatedNetworkOptions,
} from "./network/network.ts";
export type { Outage, OutageMode, OutageOptions } from "./network/outages.ts";
export type { SimulatedRequestInit } from "./network/outgoing.ts";
export type {
  Operation,
  SimulationContext,
  SimulationOptions,
  WorldFunction,
} from "./run/options.ts";
export type { SimulationStep } from "./run/script.ts";
export {
  Simulation,
  type SimulationReport,
  type SimulationRunOptions,
  type SweepOptions,
} from "./run/simulation.ts";
export { type ViolationDetails, ViolationError } from "./run/violation.ts";
export type { StorageConditions } from "./storage/conditions.ts";
export type { TimelineEvent } from "./timeline/timeline.ts";
export type {
  DriveArrival,
  DriveOptions,
  DriveReport,
  DriveRequest,
  DriveResult,
} from "./traffic/drive-types.ts";
export { drive } from "./traffic/drive.ts";
export type { DriveTally } from "./traffic/tally.ts";
