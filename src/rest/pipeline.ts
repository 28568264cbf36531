import { type Duration, messageOf } from "../core/mod.ts";
import {
  abortable,
  checkBoolean,
  checkOptions,
  describeValue,
  parsePositiveDuration,
} from "../internal/mod.ts";
import {
  bulkhead,
  compose,
  type Policy,
  retry,
  type RetryOptions,
  timeout,
} from "../resilience/mod.ts";
import { Call, type Settings } from "./call.ts";
import { RestError } from "./errors.ts";
import { PipelineError, type PipelineResults, resultsOf, type StepResult } from "./results.ts";
import { type PipelineStep, planWaves } from "./waves.ts";

/** Options for {@linkcode RestClient.pipeline} and {@linkcode RestClient.fanOut}. */
export interface PipelineOptions {
  /** For steps that have no `retry` of their own. Default: the client's. */
  retry?: RetryOptions | false;
  /** The most steps that run at once. Default: 100. */
  maxConcurrency?: number;
  /** The time allowed for each wave. Passing it stops the pipeline, even with `continueOnError`. */
  waveTimeout?: Duration;
  /** Goes on after a failure, and resolves with every step's result. Default: false. */
  continueOnError?: boolean;
  /** Cancels the pipeline, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

function skipped(name: string, why: string): StepResult {
  const error = new RestError("REST_SKIPPED", `Step ${describeValue(name)} was skipped: ${why}`);
  return { name, ok: false, error, skipped: true, attempts: 0, latencyMs: 0 };
}

class PipelineRun<Name extends string> {
  readonly #settings: Settings;
  readonly #options: PipelineOptions;
  readonly #waves: PipelineStep<Name>[][];
  readonly #slots: Policy;
  readonly #deadline: Policy;
  readonly #ended = new Map<Name, StepResult>();
  readonly #results = resultsOf(this.#ended);

  constructor(settings: Settings, steps: readonly PipelineStep<Name>[], options: PipelineOptions) {
    const { maxConcurrency = 100, waveTimeout, continueOnError = false } = options;
    const { clock } = settings.transport;
    checkBoolean("continueOnError", continueOnError);
    if (options.retry) retry(options.retry);
    this.#settings = settings;
    this.#options = options;
    this.#waves = planWaves(steps);
    this.#slots = bulkhead({ maxConcurrency, maxQueue: steps.length, clock });
    this.#deadline = waveTimeout === undefined
      ? compose()
      : timeout(parsePositiveDuration(waveTimeout, "waveTimeout"), { clock });
  }

  async run(): Promise<PipelineResults<Name>> {
    for (const [index, wave] of this.#waves.entries()) {
      const results = await this.#runWave(wave).catch((cause) => {
        this.#options.signal?.throwIfAborted();
        throw this.#stop(`Wave ${index + 1}`, cause);
      });
      const failed = results.find((result) => !result.ok);
      if (failed && !this.#options.continueOnError) {
        throw this.#stop(`Step ${describeValue(failed.name)}`, failed.error);
      }
    }
    return this.#results;
  }

  async #runWave(wave: PipelineStep<Name>[]): Promise<StepResult[]> {
    let running: Promise<StepResult[]> | undefined;
    try {
      return await this.#deadline.run(({ signal }) => {
        return running = Promise.all(wave.map((step) => this.#runStep(step, signal)));
      }, { signal: this.#options.signal });
    } finally {
      // After a timeout too: the steps were aborted, and what had finished is kept.
      for (const result of await running ?? []) this.#ended.set(result.name as Name, result);
      this.#options.signal?.throwIfAborted();
    }
  }

  async #runStep(step: PipelineStep<Name>, signal: AbortSignal): Promise<StepResult> {
    const { name } = step;
    const unmet = step.dependsOn?.find((needed) => !this.#results.get(needed).ok);
    if (unmet !== undefined) return skipped(name, `${describeValue(unmet)} did not succeed`);

    const { clock } = this.#settings.transport;
    let startMs: number | undefined;
    let call: Call | undefined;
    const ending = await this.#slots.run(async () => {
      startMs = clock.monotonic();
      call = await this.#callOf(step, signal);
      return call.run();
    }, { signal }).then(
      (response) => ({ ok: true as const, response }),
      (error) => ({ ok: false as const, error }),
    );
    if (startMs === undefined) return skipped(name, "the pipeline stopped");
    const latencyMs = clock.monotonic() - startMs;
    return { name, ...ending, skipped: false, attempts: call?.attempts ?? 0, latencyMs };
  }

  async #callOf(step: PipelineStep<Name>, signal: AbortSignal): Promise<Call> {
    const request = typeof step.request === "function"
      ? await abortable(Promise.resolve(step.request(this.#results, { signal })), signal)
      : step.request;
    return new Call(this.#settings, {
      ...request,
      retry: request.retry ?? step.retry ?? this.#options.retry,
      signal: request.signal ? AbortSignal.any([signal, request.signal]) : signal,
    });
  }

  #stop(what: string, cause: unknown): PipelineError {
    for (const { name } of this.#waves.flat()) {
      if (!this.#ended.has(name)) this.#ended.set(name, skipped(name, "the pipeline stopped"));
    }
    return new PipelineError(`${what} failed: ${messageOf(cause)}`, this.#results, { cause });
  }
}

export async function runPipeline<Name extends string>(
  settings: Settings,
  steps: readonly PipelineStep<Name>[],
  options: PipelineOptions,
): Promise<PipelineResults<Name>> {
  checkOptions("A pipeline", options, [
    "retry",
    "maxConcurrency",
    "waveTimeout",
    "continueOnError",
    "signal",
  ]);
  return await new PipelineRun(settings, steps, options).run();
}
