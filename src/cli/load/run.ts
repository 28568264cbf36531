import process from "node:process";
import { findCapacity, type LoadReport } from "../../load/mod.ts";
import { readInput } from "../input.ts";
import { printWarning } from "../terminal.ts";
import { refuse, type RunFlags } from "./flags.ts";
import { type Job, MAX_INPUT_BYTES, prepare, type Prepared, type Runner } from "./job.ts";
import { LiveView } from "./live-view.ts";
import { checkOutputs, deliver, deliverCapacity, IntervalLog } from "./outputs.ts";
import { isScript, isUrl, type Script } from "./script.ts";
import { onStopSignal } from "./signals.ts";
import { Workers } from "./workers.ts";

const LINGER_MS = 1000;

/** What a run or a search has around it. */
interface Session {
  runner: Runner;
  flags: RunFlags;
  view: LiveView;
  signal: AbortSignal;
}

async function runOnce({ runner, flags, view, signal }: Session): Promise<void> {
  const { shard, startAt } = flags;
  const log = flags.hlog === undefined ? undefined : new IntervalLog(flags.hlog);
  // Taken from the hook, so that a module that fails to stop does not cost the report.
  let report: LoadReport | undefined;
  if (!flags.dryRun) {
    view.say(startAt === undefined ? "Starting" : `Starting at ${new Date(startAt).toISOString()}`);
  }
  try {
    await runner.run({
      shard,
      startAt,
      signal,
      onProgress(progress): void {
        log?.add(progress);
        if (!signal.aborted && !flags.dryRun) view.show(progress);
      },
      onResult: (result) => report = result,
    });
  } finally {
    view.clear();
    if (report) await deliver(report, flags, log);
  }
}

async function search(
  { runner, flags, view, signal }: Session,
  { capacity }: Prepared,
): Promise<void> {
  const given = Object.entries(flags).filter(([key]) =>
    /^(from|max|stage|pause|precision)$/.test(key)
  );
  const report = await findCapacity((stage) => {
    const [phase] = stage.phases;
    const prefix = `Trying ${"arrivalRate" in phase && phase.arrivalRate}/s  `;
    view.say(prefix);
    return runner.run({
      ...stage,
      signal,
      onProgress: (progress) => signal.aborted || view.show(progress, prefix),
    });
  }, { ...capacity, ...Object.fromEntries(given), signal }).finally(() => view.clear());
  await deliverCapacity(report, flags);
}

function checkSearch(flags: RunFlags, { thresholds = {} }: Prepared): void {
  refuse(
    flags,
    ["duration", "shard", "startAt", "hlog", "junit"],
    "is for one run, not a search for capacity",
  );
  if (Object.keys(thresholds).length > 0) return;
  throw new Error(
    "A search for capacity needs a threshold, such as --threshold maxP99Latency=250ms",
  );
}

async function readPlan(source: string): Promise<Uint8Array | undefined> {
  if (isUrl(source) || isScript(source)) return undefined;
  return await readInput(source, MAX_INPUT_BYTES).catch((error) => {
    if (/^(localhost|[\w.-]+:\d+|www\.[\w.-]+|\d+(\.\d+){3})(\/|:\d|$)/.test(source)) {
      error.message += ". A URL starts with http:// or https://";
    }
    throw error;
  });
}

async function perform(job: Job): Promise<void> {
  const prepared = await prepare(job, printWarning);
  const isSearch = job.isSearch || prepared.capacity !== undefined;
  const { workers = 1, dryRun, ca, cert, key } = job.flags;
  const writesYaml = isScript(job.source) && !isSearch && !dryRun;
  const flags = { ...writesYaml && { reportPath: "report.yaml" }, ...job.flags };
  if (isSearch) checkSearch(flags, prepared);
  if (workers > 1) {
    refuse(flags, ["shard"], "cannot be given with --workers, which makes its own shards");
  }
  checkOutputs(flags, [job.source, ...prepared.inputs, ca ?? [], cert ?? [], key ?? []].flat());

  const view = new LiveView(flags.interactive ?? false);
  const interrupt = new AbortController();
  using _signals = onStopSignal(() => {
    view.say("Stopping. Interrupt again to leave without a report.");
    interrupt.abort();
  });
  await using threads = workers > 1 && !dryRun
    ? new Workers(job, workers, prepared.seed)
    : undefined;
  const session = { runner: threads ?? prepared, flags, view, signal: interrupt.signal };
  await (isSearch ? search(session, prepared) : runOnce(session));
}

/** `keelson load run`, or with `isSearch`, `keelson load capacity`. */
export async function runCommand(
  source: string,
  flags: RunFlags,
  script: Script | undefined,
  isSearch: boolean,
): Promise<void> {
  try {
    await perform({
      source,
      plan: await readPlan(source),
      flags,
      scriptFlags: script?.flags,
      isSearch,
    });
  } finally {
    // A timer or a socket that a module left open must not hold up a CI job.
    if (script) setTimeout(() => process.exit(), LINGER_MS).unref();
  }
}
