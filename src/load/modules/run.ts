import { Container, type Duration, type KeelsonError, parseDuration } from "../../core/mod.ts";
import { checkOptions, mustBe, parsePositiveDuration } from "../../internal/mod.ts";
import { announce, execute, type Workload } from "../engine/execute.ts";
import { Mix } from "../engine/mix.ts";
import { flat } from "../engine/phases.ts";
import { type LoadShape, scheduleOf } from "../engine/schedule.ts";
import { checkSettings, type LoadRunOptions, RUN_KEYS, type Settings } from "../engine/settings.ts";
import { Traffic } from "../http/traffic.ts";
import type { LoadReport } from "../report/report.ts";
import { sum } from "../report/totals.ts";
import { showTime } from "../report/units.ts";
import { ConfiguredModule, type ModuleRun, type OperationWork } from "./configured.ts";
import { type LoadModule, moduleFlags } from "./module.ts";

/**
 * Options for {@linkcode runModules}. With `phases` or `closed`, the operations share that load in
 * proportion to their rates.
 */
export interface RunModulesOptions extends LoadRunOptions, LoadShape {
  /** How long the operations run at their own rates, at least a second. Default: `"5m"`. */
  duration?: Duration;
  /** The limit on each call of an operation that has none of its own. Default: none. */
  timeout?: Duration;
  /** Values by flag name, such as `"sample.op.test.rate"`. Text is read as the flag's type. */
  flags?: Record<string, string | number | boolean | undefined>;
}

/** How long others wait for a module without operations, which may only be setting things up. */
const SET_UP_MS = 5000;
/** When nothing waits for it, this is only to hear of a `start` that fails at once. */
const ALONE_MS = 100;

type Timing = Pick<Workload, "lanes" | "plannedMs" | "phases" | "closed">;

function atOwnRates(operations: OperationWork[], duration: Duration = "5m"): Timing {
  const plannedMs = parseDuration(duration);
  if (plannedMs < 1000) throw new RangeError(mustBe("duration", "at least 1s", duration));
  const rate = sum(operations, ({ perSecond }) => perSecond);
  return {
    plannedMs,
    phases: [{ type: "constant", duration_ms: plannedMs, from: rate, to: rate }],
    lanes: operations.map((work) => ({
      name: work.part.name,
      segments: [flat(plannedMs, work.perSecond)],
      pick: () => work,
    })),
  };
}

function timingOf(
  operations: OperationWork[],
  options: RunModulesOptions,
  settings: Settings,
): Timing {
  const isShaped = options.phases !== undefined || options.closed !== undefined;
  if (isShaped && options.duration !== undefined) {
    throw new TypeError("duration cannot be given beside phases or closed, which have their own");
  }
  if (!isShaped && !settings.dryRun) return atOwnRates(operations, options.duration);
  if (operations.length === 0) throw new RangeError("There is no operation to call");
  const shape = isShaped ? options : { closed: { connections: 1, requests: 1 } };
  const schedule = scheduleOf(shape, settings, operations.length);
  const mix = new Mix(operations.map(({ perSecond }) => settings.dryRun ? 1 : perSecond * 60));
  const name = operations.map(({ part, perSecond }) => `${part.name} ${perSecond}`).join();
  const pick = (iteration: number): OperationWork => operations[mix.choice(iteration)];
  return { ...schedule, lanes: [{ name, ...schedule, pick }] };
}

function containerOf(
  modules: ConfiguredModule[],
  traffic: AbortController,
  settings: Settings,
): Container {
  const container = new Container({ logger: settings.logger });
  for (const module of modules) {
    const start = (): Promise<void> =>
      module.start().catch((error) => {
        // The modules before it end their own traffic first, as they do after a whole run.
        traffic.abort();
        throw error;
      });
    container.add(module.name, { start, stop: () => module.stop() });
  }
  return container;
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
  checkOptions("runModules", options, [
    "duration",
    "phases",
    "closed",
    "timeout",
    "flags",
    ...RUN_KEYS,
  ]);
  const { flags = {}, timeout } = options;
  checkOptions("flags", flags, moduleFlags(modules).map(({ name }) => name));
  const name = options.name ?? modules.map(({ name }) => name).join(", ");
  const [ended, failed] = [new AbortController(), new AbortController()];
  const stopped = AbortSignal.any([failed.signal, ...options.signal ? [options.signal] : []]);
  const settings = checkSettings({ ...options, name, signal: stopped });
  const run: ModuleRun = {
    flags,
    settings,
    timeoutMs: timeout === undefined ? undefined : parsePositiveDuration(timeout, "timeout"),
    signal: AbortSignal.any([ended.signal, stopped]),
    fail: (error: KeelsonError) => failed.abort(error),
  };
  const configured = modules.map((module) => new ConfiguredModule(module, run));
  const operations = configured.flatMap((module) => module.operations);
  if (operations.length === 0 && configured.every((module) => module.hasOperations)) {
    throw new RangeError("Every operation is disabled, so there is nothing to run");
  }
  const disabled = configured.flatMap((module) => module.disabled);
  settings.limits = settings.limits.filter((limit) => !disabled.includes(limit.for!));
  const timing = timingOf(operations, options, settings);
  for (const module of configured) {
    module.patienceMs = Math.min(timing.plannedMs || SET_UP_MS, SET_UP_MS);
  }
  if (operations.length === 0) configured.at(-1)!.patienceMs = ALONE_MS;

  const container = containerOf(configured, ended, settings);
  await container.start();
  const traffic = new Traffic();
  for (const { name, running, patienceMs } of configured) {
    if (!running || patienceMs === ALONE_MS) continue;
    traffic.warn(
      "still_starting",
      `The start of ${name} had not returned after ${
        showTime(patienceMs)
      }, so the run went on beside it.`,
    );
  }

  let report: LoadReport | undefined;
  try {
    report = await execute({
      ...timing,
      parts: operations.map(({ part }) => part),
      traffic,
      modules: () => new Map(configured.map((module) => [module.name, module.totals()])),
    }, settings);
  } finally {
    ended.abort();
    await container.stop().finally(() => report && announce(report, settings));
  }
  failed.signal.throwIfAborted();
  return report;
}
