import { type Clock, type Logger, systemClock } from "../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  mustBe,
  parseDuration,
  parsePositiveDuration,
} from "../internal/mod.ts";
import { backendOf, type JobBackend } from "./backend.ts";
import { Catalog } from "./catalog.ts";
import { type JobQueueOptions, QUEUE_OPTIONS } from "./options.ts";
import { guarded, lastResort } from "./reporting.ts";
import { checkName, LONGEST_DELAY_MS } from "./values.ts";

/** A queue's options, checked and with their defaults. */
export interface Settings {
  backend: JobBackend;
  catalog: Catalog;
  queues: readonly string[] | undefined;
  maxConcurrency: number;
  prefetch: number;
  leaseMs: number;
  shutdownMs: number;
  pollMs: number;
  keepCompletedMs: number;
  onError: JobQueueOptions["onError"];
  logger: Logger;
  /** Says once, on the console, that the store is out of reach, unless a logger was given. */
  warnUnheard(error: unknown): void;
  clock: Clock;
}

/** How a scheduler reaches the store and the definitions of the queue that it is given. */
export const settingsByQueue = new WeakMap<object, Settings>();

export function settingsOf(options: JobQueueOptions): Settings {
  const { store, queues, onError } = checkOptions("JobQueue", options, QUEUE_OPTIONS);
  if (queues !== undefined && !(Array.isArray(queues) && queues.length > 0)) {
    throw new TypeError(mustBe("queues", "a list of at least one name", queues));
  }
  const clock = options.clock ?? systemClock;
  const backend = backendOf(store).withClock(clock);
  const catalog = new Catalog(options);
  const prefetch = checkInteger("prefetch", options.prefetch ?? 0, { min: 0, max: 10_000 });
  const paced = catalog.limits.find(({ rate }) => rate !== undefined);
  if (paced && prefetch > 0) {
    throw new TypeError(
      `prefetch would break the rate limit of ${paced.name}, as jobs that are held ready start ` +
        "later and together. Run that job from a JobQueue without prefetch",
    );
  }
  const leaseMs = parsePositiveDuration(options.lease ?? "30s", "lease");
  const pollMs = parsePositiveDuration(options.pollInterval ?? "1s", "pollInterval");
  return {
    backend,
    catalog,
    queues: queues?.map((queue) => checkName("queue", queue)),
    maxConcurrency: checkInteger("maxConcurrency", options.maxConcurrency ?? 10, {
      min: 1,
      max: 10_000,
    }),
    prefetch,
    leaseMs: checkNumber("lease", leaseMs, { max: LONGEST_DELAY_MS }),
    shutdownMs: parseDuration(options.shutdownTimeout ?? "20s", "shutdownTimeout"),
    // A memory store tells of every change, so an idle worker costs a simulation nothing.
    pollMs: backend.kind === "memory" ? Infinity : pollMs,
    keepCompletedMs: parseDuration(options.keepCompleted ?? "7d", "keepCompleted"),
    onError: onError === undefined ? undefined : checkFunction("onError", onError),
    logger: guarded(options.logger),
    warnUnheard: options.logger ? () => {} : lastResort(),
    clock,
  };
}
