import process from "node:process";
import { decodeText } from "../../internal/mod.ts";
import {
  fetchScenario,
  type LoadReport,
  type LoadRunOptions,
  parsePlan,
  runLoad,
  runModules,
  type Shard,
} from "../../load/mod.ts";
import { socketScenario } from "../../load/socket/mod.ts";
import { readInput } from "../input.ts";
import { LiveView } from "./live-view.ts";
import { checkOutputs, deliver, IntervalLog, type OutputFlags } from "./outputs.ts";
import type { Script } from "./script.ts";
import { onStopSignal } from "./signals.ts";

/** The flags of `keelson load run`. */
export interface RunFlags extends OutputFlags {
  shard?: Shard;
  startAt?: number;
  interactive?: boolean;
  url?: string;
  transport?: "socket" | "fetch";
  ca?: string;
  duration?: string;
}

const MAX_INPUT_BYTES = 2 ** 20;
const LINGER_MS = 1000;

function refuse(flags: RunFlags, names: Partial<Record<keyof RunFlags, string>>, reason: string) {
  for (const [key, flag] of Object.entries(names)) {
    if (flags[key as keyof RunFlags] !== undefined) throw new Error(`${flag} ${reason}`);
  }
}

/** Runs with the progress view, the log and the signal handlers in place, and delivers the report. */
async function supervise(
  file: string,
  flags: RunFlags,
  run: (options: LoadRunOptions) => Promise<unknown>,
): Promise<void> {
  checkOutputs(flags, flags.ca === undefined ? [file] : [file, flags.ca]);
  const { shard, startAt } = flags;
  const view = new LiveView(flags.interactive ?? false);
  const log = flags.hlog === undefined ? undefined : new IntervalLog(flags.hlog);
  const interrupt = new AbortController();
  const stopping = "Stopping. Interrupt again to leave without a report.";
  using _signals = onStopSignal(() => {
    view.say(stopping);
    interrupt.abort();
  });

  // Taken from the hook, so that a module that fails to stop does not cost the report.
  let report: LoadReport | undefined;
  view.say(startAt === undefined ? "Starting" : `Starting at ${new Date(startAt).toISOString()}`);
  try {
    await run({
      shard,
      startAt,
      signal: interrupt.signal,
      onProgress(progress): void {
        log?.add(progress);
        if (!interrupt.signal.aborted) view.show(progress);
      },
      onResult: (result) => report = result,
    });
  } finally {
    view.clear();
    if (report) await deliver(report, flags, log);
  }
}

export async function runPlan(file: string, flags: RunFlags): Promise<void> {
  refuse(
    flags,
    { duration: "--duration", reportPath: "--report-path" },
    "is for scripts, not plans",
  );
  if (flags.transport === "fetch") refuse(flags, { ca: "--ca" }, "needs the socket transport");
  const input = await readInput(file, MAX_INPUT_BYTES);
  const { target, ...plan } = parsePlan(input, { file, url: flags.url });
  const ca = flags.ca === undefined
    ? undefined
    : decodeText(await readInput(flags.ca, MAX_INPUT_BYTES));
  await using socket = flags.transport === "fetch" ? undefined : socketScenario(target, { ca });
  const scenario = socket ?? fetchScenario(target);
  await supervise(file, flags, (options) => runLoad({ ...plan, ...options, scenario }));
}

export async function runScript(file: string, script: Script, flags: RunFlags): Promise<void> {
  refuse(
    flags,
    { url: "--url", transport: "--transport", ca: "--ca" },
    "is for plans, not scripts",
  );
  const { duration, reportPath = "report.yaml" } = flags;
  try {
    await supervise(
      file,
      { ...flags, reportPath },
      (options) =>
        runModules(script.modules, {
          ...script.settings,
          ...options,
          duration,
          flags: script.flags,
        }),
    );
  } finally {
    // A timer or a socket that a module left open must not hold up a CI job.
    setTimeout(() => process.exit(), LINGER_MS).unref();
  }
}
