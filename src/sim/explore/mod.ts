/**
 * Simulates a hono app with no model to write: requests come from its routes' schemas. The command
 * `keelson sim` is built on this.
 *
 * @module
 */
export { explore } from "./explore.ts";
export type {
  AppCheck,
  AppSimulation,
  AppTools,
  ExploreOptions,
  ExploreProgress,
  ExploreReport,
  Finding,
  RouteCoverage,
} from "./types.ts";
