import { Worker } from "node:worker_threads";
import { Random, systemClock } from "../../core/mod.ts";
import { type LoadReport, mergeReports } from "../../load/mod.ts";
import type { Job, Runner, RunOptions } from "./job.ts";
import { JoinedProgress } from "./shard-progress.ts";
import { type FromThread, type ShardProgress, THREAD_URL, type ToThread } from "./thread.ts";

type Ending = Exclude<FromThread, { progress: unknown }>;

/** Time for every thread to hear of a run before it starts. */
const LEAD_MS = 200;

class Thread {
  /** How its start, or its present run, ends. */
  ending = Promise.withResolvers<Ending>();
  onProgress: ((progress: ShardProgress) => void) | undefined;
  readonly worker: Worker;
  #death: Ending | undefined;

  constructor(job: Job) {
    const die = (message: string): void =>
      this.ending.resolve(this.#death ??= { error: { message } });
    this.worker = new Worker(new URL(THREAD_URL), { workerData: { keelsonLoadJob: job } })
      .on(
        "message",
        (message: FromThread) =>
          "progress" in message
            ? this.onProgress?.(message.progress)
            : this.ending.resolve(message),
      )
      .on("error", (error: Error) => die(`A worker failed: ${error.message}`))
      .on("exit", () => die("A worker ended before its run did"));
  }

  ask(options: ToThread): Promise<Ending> {
    this.ending = Promise.withResolvers();
    if (this.#death) this.ending.resolve(this.#death);
    else this.worker.postMessage(options);
    return this.ending.promise;
  }
}

function throwFirstError(endings: readonly Ending[]): void {
  const error = endings.find(({ error }) => error)?.error;
  if (error) throw Object.assign(new Error(error.message), { code: error.code });
}

/** Makes each run as shards, one for each thread, and merges them. */
export class Workers implements Runner, AsyncDisposable {
  readonly #threads: Thread[];
  readonly #seed: number;

  /** Shards need one seed, and a new run needs a new one. */
  constructor(job: Job, count: number, seed: number | undefined) {
    this.#threads = Array.from({ length: count }, () => new Thread(job));
    this.#seed = new Random(seed).seed;
  }

  async run({ signal, onProgress, onResult, ...options }: RunOptions): Promise<LoadReport> {
    const threads = this.#threads;
    throwFirstError(await Promise.all(threads.map(({ ending }) => ending.promise)));
    const progress = new JoinedProgress(threads.length, (second) => onProgress?.(second));
    const stop = (): void => threads.forEach(({ worker }) => worker.postMessage("stop"));
    const startAt = options.startAt ?? systemClock.now() + LEAD_MS;
    const running = threads.map(async (thread, at) => {
      thread.onProgress = (second) => progress.add(at, second);
      const shard = { index: at + 1, count: threads.length };
      const ending = await thread.ask({ ...options, shard, startAt, seed: this.#seed });
      progress.add(at, undefined);
      if (!ending.report || ending.report.aborted || ending.report.interrupted) stop();
      return ending;
    });
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    const endings = await Promise.all(running);
    signal?.removeEventListener("abort", stop);
    await progress.shown;

    const reports = endings.flatMap(({ report }) => report ?? []);
    if (reports.length < threads.length) throwFirstError(endings);
    const aborted = reports.some((report) => report.aborted);
    const report = await mergeReports(reports.map((report) => ({
      ...report,
      // A shard that was stopped because another had failed a threshold was not interrupted.
      interrupted: report.interrupted && (!aborted || Boolean(signal?.aborted)),
      // Each thread has measured the whole process.
      generator: { ...report.generator, cpu_share: report.generator.cpu_share / threads.length },
    })));
    await onResult?.(report);
    throwFirstError(endings);
    return report;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all(this.#threads.map(({ worker }) => worker.terminate()));
  }
}
