/**
 * Synthetic traffic from a seed: Poisson arrivals, heavy-tailed latencies, errors and timeouts.
 * It makes numbers, and sends nothing.
 *
 * @module
 */
export {
  eventBatches,
  events,
  TRAFFIC_STATUSES,
  type TrafficEvent,
  type TrafficEventBatch,
  type TrafficStatus,
} from "./events.ts";
export type { LoadgenOptions, TrafficPhase } from "./phases.ts";
export {
  requestBatches,
  requests,
  type TrafficRequest,
  type TrafficRequestBatch,
} from "./requests.ts";
