// The inside of a worker thread, which makes one shard of each run that it is asked for.
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../core/mod.ts";
import type { LoadProgress, LoadReport } from "../../load/mod.ts";
import { type Job, prepare, type RunOptions } from "./job.ts";

/** A second of a shard, with its histogram encoded. */
export type ShardProgress = Omit<LoadProgress, "histogram"> & { histogram: string };

export type ToThread = Omit<RunOptions, "signal" | "onProgress" | "onResult"> | "stop";

export type FromThread =
  | { progress: ShardProgress }
  /** It is ready for a run. Unless it has just started, this is how the last one ended. */
  | { report?: LoadReport; error?: { message: string; code?: string } };

export const THREAD_URL: string = import.meta.url;

function describe(error: unknown): { message: string; code?: string } {
  const { code } = Object(error);
  return { message: messageOf(error), code: typeof code === "string" ? code : undefined };
}

async function serve(job: Job, port: NonNullable<typeof parentPort>): Promise<void> {
  const post = (message: FromThread): void => port.postMessage(message);
  // The main thread has shown the warnings.
  const runner = await prepare(job, () => {}).catch((error) => post({ error: describe(error) }));
  if (!runner) return;
  let stop = new AbortController();
  port.on("message", async (options: ToThread) => {
    if (options === "stop") return stop.abort();
    stop = new AbortController();
    let posted = Promise.resolve();
    let report: LoadReport | undefined;
    const error = await runner.run({
      ...options,
      signal: stop.signal,
      onResult: (result) => report = result,
      onProgress: (progress) =>
        posted = posted.then(async () =>
          post({ progress: { ...progress, histogram: await progress.histogram.encode() } })
        ),
    }).then(() => undefined, describe);
    await posted;
    post({ report, error });
  });
  post({});
}

if (parentPort && workerData?.keelsonLoadJob) serve(workerData.keelsonLoadJob, parentPort);
