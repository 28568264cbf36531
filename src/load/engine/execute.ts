import { sha256 } from "@noble/hashes/sha2.js";
import { type Clock, type SimulatedClock, systemClock } from "../../core/mod.ts";
import { encodeHex } from "../../internal/mod.ts";
import { buildReport } from "../report/build.ts";
import { Engine, type Lanes } from "./engine.ts";
import { fabricEvents } from "../format/fabric.ts";
import type { Traffic } from "../http/traffic.ts";
import { implausibleStatuses } from "../report/warnings.ts";
import type { Schedule } from "./schedule.ts";
import type { LoadReport, LoadWarning, WorkloadReport } from "../report/report.ts";
import type { Settings } from "./settings.ts";
import type { Totals } from "../report/totals.ts";
import { shareOf, showTime } from "../report/units.ts";

interface Host {
  Bun?: { env: Record<string, string | undefined> };
  process?: { cpuUsage(): { user: number; system: number } };
}

/** Everything that one run does. */
export interface Workload extends Lanes, Pick<Schedule, "phases" | "closed"> {
  /** What is known of its requests. It is read after the run, as a script's are found in it. */
  traffic: Traffic;
  modules?(): Totals["modules"];
}

const host = globalThis as Host;
const BUN_FETCH_LIMIT = 256;
export const TOGETHER_MS = 1000;

function cpuMs(): number {
  try {
    const { user, system } = host.process!.cpuUsage();
    return (user + system) / 1000;
  } catch {
    return 0;
  }
}

function exceededFetchLimit(maxActive: number): number {
  if (host.Bun === undefined) return 0;
  const limit = Number(host.Bun.env.BUN_CONFIG_MAX_HTTP_REQUESTS) || BUN_FETCH_LIMIT;
  return maxActive > limit ? limit : 0;
}

function digest(value: unknown): string {
  return encodeHex(sha256(new TextEncoder().encode(JSON.stringify(value))).subarray(0, 8));
}

/** Compression is real I/O, which a simulated clock has to be told to wait for. */
function held<Value>(clock: Clock, work: Promise<Value>): Promise<Value> {
  return (clock as Partial<SimulatedClock>).hold?.(work) ?? work;
}

async function waitForStart({ startAtMs, clock, signal }: Settings): Promise<LoadWarning[]> {
  if (startAtMs === undefined) return [];
  const earlyMs = startAtMs - clock.now();
  // The only rejection is the signal's, which the engine sees for itself.
  if (earlyMs > 0) await clock.sleep(earlyMs, { signal }).catch(() => {});
  if (earlyMs > -TOGETHER_MS) return [];
  const message = `The run began ${showTime(-earlyMs)} after its start time.`;
  return [{ code: "late_start", message }];
}

function describe({ phases, closed, traffic }: Workload, settings: Settings): WorkloadReport {
  const finite = (value: number): number | undefined => value < Infinity ? value : undefined;
  return {
    ...closed
      ? {
        model: "closed",
        connections: closed.connections,
        count: finite(closed.requests),
        duration_ms: finite(closed.durationMs),
      }
      : { model: "open", phases, arrivals: settings.poisson ? "poisson" : "even" },
    transport: traffic.transport,
    requests: traffic.requests.map((request) => ({ ...request, url: settings.hide(request.url) })),
    digest: digest(traffic.identity),
  };
}

/** Runs a workload, and gives its report. */
export async function execute(workload: Workload, settings: Settings): Promise<LoadReport> {
  const { name, seed, poisson, limits, percentiles, shard, clock } = settings;
  const schedule = workload.lanes.map(({ name, segments, closed }) => [name, closed ?? segments]);
  const fingerprint = digest([name, schedule, poisson && seed, limits]);
  const warnings = await waitForStart(settings);

  const cpuBeforeMs = cpuMs();
  const engine = new Engine(workload, settings, workload.traffic);
  const run = await engine.run();
  const { generator, counts } = run.totals;
  if (clock === systemClock) {
    generator.cpu_share = Number(shareOf(cpuMs() - cpuBeforeMs, run.durationMs).toFixed(3));
    const { transport = "fetch" } = workload.traffic;
    if (transport === "fetch") generator.fetch_limit = exceededFetchLimit(counts.maxActive);
  }
  run.totals.modules = workload.modules?.();

  warnings.push(...workload.traffic.warnings, ...implausibleStatuses(engine.recorder.oddStatuses));
  const id = `${run.startedAtMs}-${digest([fingerprint, seed, shard])}`;
  const identity = { id, name, seed, fingerprint, shard, limits, percentiles, warnings };
  const report = await held(
    clock,
    buildReport(run, { ...identity, workload: describe(workload, settings) }),
  );
  // Its latency is nobody's concern.
  if (settings.dryRun) {
    report.warnings = report.warnings.filter(({ code }) =>
      !/^(closed_model|late_timers)$/.test(code)
    );
  }
  return report;
}

/** Calls the result hooks in turn. One that fails is logged, and never costs the report. */
export async function announce(report: LoadReport, settings: Settings): Promise<void> {
  const hooks = {
    onFabricEmit: () => settings.onFabricEmit?.(fabricEvents(report)),
    onResult: () => settings.onResult?.(report),
  };
  for (const [name, call] of Object.entries(hooks)) {
    try {
      await call();
    } catch (error) {
      settings.logger?.error(`${name} failed`, { error });
    }
  }
}
