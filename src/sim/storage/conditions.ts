import type { Duration } from "../../core/mod.ts";
import { checkNumber, checkOptions, parseDuration } from "../../internal/mod.ts";

/** How the calls to stores, job queues and embedded databases go. */
export interface StorageConditions {
  /** The time that a call takes to arrive, and its answer to come back. Default: 0. */
  latency?: Duration;
  /** Each way takes up to this much longer, drawn evenly. Default: `"5ms"`. */
  jitter?: Duration;
  /** The share of calls that fail with no effect, from 0 to 1. Default: 0. */
  errorRate?: number;
  /** The share of calls that take effect, and then fail. Default: 0. */
  lostReplyRate?: number;
}

/** Checked conditions, with durations in milliseconds. */
export type StorageLink = Record<keyof StorageConditions, number>;

export function toStorageLink(conditions: StorageConditions): StorageLink {
  checkOptions("storage", conditions, ["latency", "jitter", "errorRate", "lostReplyRate"]);
  const { latency = 0, jitter = 5, errorRate = 0, lostReplyRate = 0 } = conditions;
  return {
    latency: parseDuration(latency, "storage.latency"),
    jitter: parseDuration(jitter, "storage.jitter"),
    errorRate: checkNumber("storage.errorRate", errorRate, { min: 0, max: 1 }),
    lostReplyRate: checkNumber("storage.lostReplyRate", lostReplyRate, { min: 0, max: 1 }),
  };
}
