import { type Clock, KeelsonError, messageOf, type Resource } from "../../core/mod.ts";
import { checkNumber, promiseOf } from "../../internal/mod.ts";
import { timeout } from "../../resilience/mod.ts";
import type { Work } from "../engine/calls.ts";
import { MAX_RATE } from "../engine/phases.ts";
import { guarded, type Scenario } from "../engine/scenario.ts";
import type { Settings } from "../engine/settings.ts";
import { Tally } from "../engine/tally.ts";
import { distributionOf, type OperationTotals } from "../report/totals.ts";
import { readValue, resolveArg } from "./args.ts";
import type { LoadModule, Operation } from "./module.ts";

/** An enabled operation. */
export interface OperationWork extends Work {
  key: string;
  part: Tally;
  perSecond: number;
}

/** What the modules of one run have in common. */
export interface ModuleRun {
  flags: Record<string, unknown>;
  settings: Settings;
  timeoutMs: number | undefined;
  /** Aborts when the traffic ends. */
  signal: AbortSignal;
  /** Ends the run, because a `start` that was left running has failed. */
  fail(error: KeelsonError): void;
}

/** Whether `work` settled in time. It rejects if `work` does. */
async function settlesWithin(work: Promise<unknown>, ms: number, clock: Clock): Promise<boolean> {
  const late = Promise.withResolvers<boolean>();
  const timer = clock.after(ms, () => late.resolve(false));
  return await Promise.race([work.then(() => true), late.promise]).finally(() => timer.cancel());
}

/** A module with its flags applied. */
export class ConfiguredModule implements Resource {
  readonly name: string;
  readonly operations: OperationWork[] = [];
  /** The full names of the operations that are left out. */
  readonly disabled: string[] = [];
  /** How long to wait for a `start` that may be making the module's own traffic. */
  patienceMs = 0;
  /** Its `start`, if the run went on without it. */
  running: Promise<unknown> | undefined;
  readonly #module: LoadModule;
  readonly #run: ModuleRun;
  readonly #args: Record<string, unknown> = {};
  #state: unknown;

  constructor(module: LoadModule, run: ModuleRun) {
    this.name = module.name;
    this.#module = module;
    this.#run = run;
    for (const [key, arg] of Object.entries(module.args ?? {})) {
      this.#args[key] = resolveArg(
        `${module.name}.${key}`,
        arg,
        run.flags[`${module.name}.${key}`],
      );
    }
    for (const entry of Object.entries(module.operations ?? {})) this.#configure(...entry);
  }

  get hasOperations(): boolean {
    return this.operations.length + this.disabled.length > 0;
  }

  async start(): Promise<void> {
    const { signal, settings, fail } = this.#run;
    let tookSignal = false;
    const context = {
      args: this.#args,
      get signal(): AbortSignal {
        tookSignal = true;
        return signal;
      },
    };
    const started = promiseOf(() => this.#module.start?.(context))
      .then((state) => this.#state = state);
    if (this.hasOperations) return void await started;
    // Only a `start` that has the signal can be a loop that waits for the end of the traffic.
    do if (await settlesWithin(started, this.patienceMs, settings.clock)) return; while (
      !tookSignal
    );
    this.running = started.catch((cause) => {
      if (signal.aborted && (cause === signal.reason || cause?.name === "AbortError")) return;
      const message = `${this.name} failed in start: ${messageOf(cause)}`;
      fail(new KeelsonError("START_FAILED", message, { cause }));
    });
  }

  async stop(): Promise<void> {
    const { drainTimeoutMs, clock } = this.#run.settings;
    if (this.running) await settlesWithin(this.running, drainTimeoutMs, clock);
    await this.#module.stop?.({ args: this.#args, state: this.#state });
  }

  totals(): Map<string, OperationTotals> {
    return new Map(this.operations.map(({ key, part }) => {
      const { counts, latency } = part.totals();
      return [key, { ...counts, latency, timing: distributionOf(part.timing) }];
    }));
  }

  #configure(key: string, operation: Operation): void {
    const { flags, settings: { clock, numberIsStatus } } = this.#run;
    const [rate, disable] = ["rate", "disable"].map((last) => `${this.name}.op.${key}.${last}`);
    if (readValue(`--${disable}`, "bool", flags[disable] ?? operation.disabled ?? false)) {
      return void this.disabled.push(`${this.name}.${key}`);
    }
    const perMinute = readValue(`--${rate}`, "float", flags[rate] ?? operation.rate);
    if (perMinute === 0) throw new RangeError(`--${rate} is 0; give a rate, or --${disable}`);
    checkNumber(`--${rate}`, perMinute, { above: 0, max: MAX_RATE * 60 });
    const limit = operation.timeout ?? this.#run.timeoutMs;
    const call: Scenario = (context) =>
      operation.run(Object.assign(context, { args: this.#args, state: this.#state }));
    const scenario = [operation.policy, limit === undefined ? limit : timeout(limit, { clock })]
      .reduce((inner, policy) => guarded(inner, policy, numberIsStatus), call);
    const part = new Tally(`${this.name}.${key}`, "operation");
    this.operations.push({ key, part, perSecond: perMinute / 60, scenario });
  }
}
