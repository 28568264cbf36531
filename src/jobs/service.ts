import type { Settings } from "./settings.ts";
import { keepClaim, whenAborted } from "./waiting.ts";
import { Worker } from "./worker.ts";

const CLEANUP_INTERVAL_MS = 600_000;
const RESUBSCRIBE_MS = 1000;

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
  const working = worker.run();
  await whenAborted(signal);
  cleaner.cancel();
  worker.stop();
  await Promise.all([working, watching, cleaning]);
}
