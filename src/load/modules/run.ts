import { Container, type Duration, parseDuration, type Resource } from "../../core/mod.ts";
import { checkNumber, checkOptions, mustBe } from "../../internal/mod.ts";
import type { Lane } from "../engine/engine.ts";
import { announce, execute } from "../engine/execute.ts";
import { readValue, resolveArg } from "./args.ts";
import { type LoadModule, moduleFlags } from "./module.ts";
import { flat, MAX_RATE } from "../engine/phases.ts";
import { OperationTally } from "../engine/recorder.ts";
import type { LoadReport } from "../report/report.ts";
import { checkSettings, type LoadRunOptions, RUN_KEYS } from "../engine/settings.ts";
import { distributionOf, type OperationTotals } from "../report/totals.ts";

/** Options for {@linkcode runModules}. */
export interface RunModulesOptions extends LoadRunOptions {
  /** How long the traffic lasts, at least a second. Default: `"5m"`. */
  duration?: Duration;
  /** Values by flag name, such as `"sample.op.test.rate"`. Text is read as the flag's type. */
  flags?: Record<string, string | number | boolean | undefined>;
}

/** A module with its flags applied. */
class ConfiguredModule implements Resource {
  readonly lanes: Lane[] = [];
  readonly #module: LoadModule;
  readonly #args: Record<string, unknown> = {};
  readonly #tallies = new Map<string, OperationTally>();
  readonly #signal: AbortSignal;
  #state: unknown;

  constructor(
    module: LoadModule,
    flags: Record<string, unknown>,
    durationMs: number,
    signal: AbortSignal,
  ) {
    this.#module = module;
    this.#signal = signal;
    const args = this.#args;
    for (const [key, arg] of Object.entries(module.args ?? {})) {
      args[key] = resolveArg(`${module.name}.${key}`, arg, flags[`${module.name}.${key}`]);
    }
    for (const [key, operation] of Object.entries(module.operations ?? {})) {
      const [rate, disable] = ["rate", "disable"].map((last) => `${module.name}.op.${key}.${last}`);
      if (readValue(`--${disable}`, "bool", flags[disable] ?? operation.disabled ?? false)) {
        continue;
      }
      const perMinute = readValue(`--${rate}`, "float", flags[rate] ?? operation.rate);
      if (perMinute === 0) throw new RangeError(`--${rate} is 0; give a rate, or --${disable}`);
      checkNumber(`--${rate}`, perMinute, { above: 0, max: MAX_RATE * 60 });
      const tally = new OperationTally();
      this.#tallies.set(key, tally);
      this.lanes.push({
        name: `${module.name}.${key}`,
        segments: [flat(durationMs, perMinute / 60)],
        scenario: ({ signal, iteration }) =>
          operation.run({ signal, iteration, args, state: this.#state }),
        operation: tally,
      });
    }
  }

  async start(): Promise<void> {
    this.#state = await this.#module.start?.({ args: this.#args, signal: this.#signal });
  }

  stop(): unknown {
    return this.#module.stop?.({ args: this.#args, state: this.#state });
  }

  totals(): Map<string, OperationTotals> {
    return new Map(
      Array.from(this.#tallies, ([key, { failed, dropped, latency, timing }]) => [key, {
        total: latency.count,
        failed,
        dropped,
        latency: distributionOf(latency),
        timing: distributionOf(timing),
      }]),
    );
  }
}

/**
 * Starts modules in order, calls their operations at their rates, and stops them in reverse.
 * A module that fails to start stops those before it, and the call rejects with `START_FAILED`.
 * If one fails to stop, it rejects with `STOP_FAILED`, but only after `onResult` has the report.
 */
export async function runModules(
  modules: readonly LoadModule[],
  options: RunModulesOptions = {},
): Promise<LoadReport> {
  checkOptions("runModules", options, ["duration", "flags", ...RUN_KEYS]);
  const { duration = "5m", flags = {} } = options;
  checkOptions("flags", flags, moduleFlags(modules).map(({ name }) => name));
  const plannedMs = parseDuration(duration);
  if (plannedMs < 1000) throw new RangeError(mustBe("duration", "at least 1s", duration));
  const name = options.name ?? modules.map(({ name }) => name).join(", ");
  const settings = checkSettings({ ...options, name });

  const traffic = new AbortController();
  const signal = AbortSignal.any([traffic.signal, ...options.signal ? [options.signal] : []]);
  const configured = new Map(
    modules.map((module) => [module.name, new ConfiguredModule(module, flags, plannedMs, signal)]),
  );
  const lanes = [...configured.values()].flatMap((module) => module.lanes);
  if (
    lanes.length === 0 && modules.every(({ operations = {} }) => Object.keys(operations).length)
  ) {
    throw new RangeError("Every operation is disabled, so there is nothing to run");
  }

  const container = new Container({ logger: options.logger });
  for (const [name, module] of configured) {
    const start = (): Promise<void> =>
      module.start().catch((error) => {
        // The modules before it end their own traffic first, as they do after a whole run.
        traffic.abort();
        throw error;
      });
    container.add(name, { start, stop: () => module.stop() });
  }
  await container.start();

  let report: LoadReport | undefined;
  try {
    return report = await execute({
      lanes,
      plannedMs,
      mayFetch: true,
      modules: () => new Map(Array.from(configured, ([name, module]) => [name, module.totals()])),
    }, settings);
  } finally {
    traffic.abort();
    await container.stop().finally(() => report && announce(report, settings));
  }
}
