import type { Settings } from "../settings.ts";
import { keepClaim, pause, whenAborted } from "../waiting.ts";
import { Worker } from "./worker.ts";

const CLEANUP_INTERVAL_MS = 600_000;
const RESUBSCRIBE_MS = 1000;
const COMPACT_CHECK_MS = 1000;
const CLAIMS_PER_COMPACTION = 10_000;
/** It rests this many times as long as it took, so a large table is compacted less often. */
const COMPACT_REST = 20;

/** Every claim reads past the index entries of earlier ones, and autovacuum comes once a minute. */
async function keepCompact(settings: Settings, worker: Worker, signal: AbortSignal): Promise<void> {
  const { backend, clock, logger } = settings;
  for (let claims = 0; backend.compact && !signal.aborted;) {
    const startMs = clock.monotonic();
    if (worker.claims - claims >= CLAIMS_PER_COMPACTION) {
      claims = worker.claims;
      await backend.compact(signal).catch((error) => {
        if (!signal.aborted) logger.warn("cannot vacuum the jobs table", { error });
      });
    }
    await pause(clock, COMPACT_CHECK_MS + COMPACT_REST * (clock.monotonic() - startMs), signal);
  }
}

/**
 * Runs a worker, with the subscription that wakes it and the cleanup, until `signal` aborts.
 * Calls `onReady` once it is listening, or has failed to and polls instead.
 */
export async function serve(
  settings: Settings,
  signal: AbortSignal,
  onReady: () => void,
): Promise<void> {
  const { backend, clock, logger, keepCompletedMs } = settings;
  const worker = new Worker(settings, false);
  let cleaning: Promise<unknown> | undefined;
  const cleaner = clock.every(CLEANUP_INTERVAL_MS, () => {
    cleaning ??= backend.cleanup({}, "completed", keepCompletedMs, signal)
      .catch((error) => logger.warn("cannot delete old jobs", { error }))
      .finally(() => cleaning = undefined);
  }, { background: true });

  const shortage = backend.shortage?.();
  if (shortage) logger.warn(shortage);
  // First, so that of a small pool's connections the heartbeat gets one before the subscription.
  const working = worker.run();

  let warned = false;
  const watching = keepClaim({
    clock,
    signal,
    retryMs: RESUBSCRIBE_MS,
    acquire: () => backend.watch(worker.wake).finally(onReady),
    use(held) {
      warned = false;
      // Jobs may have come while nobody was listening.
      worker.wake();
      return whenAborted(held);
    },
    onError(error) {
      if (!warned) logger.warn("cannot listen for new jobs; polling meanwhile", { error });
      warned = true;
    },
  });
  const compacting = keepCompact(settings, worker, signal);
  await whenAborted(signal);
  cleaner.cancel();
  worker.stop();
  await Promise.all([working, watching, cleaning, compacting]);
}
