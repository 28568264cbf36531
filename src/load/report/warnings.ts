import type { GeneratorHealth, LoadSummary, LoadWarning } from "./report.ts";
import { showNumber, showShare, showTime } from "./units.ts";

/** Past this share of a run, a delay can reach the 99th percentile. */
const NOTICEABLE = 0.01;
/** Compiling and collecting garbage take other cores for a moment in any short run. */
const CPU_JUDGED_AFTER_MS = 2000;
const BUSY = 0.9;

/** Says where something other than the target shaped the figures. */
export function warningsFor(summary: LoadSummary, generator: GeneratorHealth): LoadWarning[] {
  const { scheduled, dropped, dropped_rate, queued, duration_ms } = summary;
  const { late_ms, max_lag_ms, cpu_share, starved, fetch_limit } = generator;
  const warnings: (LoadWarning | false)[] = [
    dropped > 0 && {
      code: "dropped",
      message: `${showNumber(dropped)} of ${showNumber(scheduled)} arrivals ` +
        `(${showShare(dropped_rate)}) were never sent, and are not in the latency figures.`,
    },
    queued > scheduled * NOTICEABLE && {
      code: "concurrency_limit",
      message: `${showNumber(queued)} requests waited for a slot under maxConcurrency. ` +
        "Their latency includes the wait; their service time does not.",
    },
    late_ms > duration_ms * NOTICEABLE && {
      code: "late_timers",
      message: `The generator was the limit: it ran behind for ${showTime(late_ms)}, by up to ` +
        `${showTime(max_lag_ms)}. Latency includes that. Give it an idle core, or use shards.`,
    },
    cpu_share > BUSY && duration_ms >= CPU_JUDGED_AFTER_MS && {
      code: "generator_cpu",
      message:
        `The generator may have been the limit: it used ${showShare(cpu_share)} of a core. ` +
        "Use shards to go faster.",
    },
    starved > 0 && {
      code: "descriptor_limit",
      message: `The generator was the limit: ${showNumber(starved)} arrivals found no file ` +
        "descriptor or local port. Raise `ulimit -n`, or lower maxConcurrency.",
    },
    fetch_limit > 0 && {
      code: "fetch_queue",
      message: `The generator may have been the limit: Bun's fetch sends ${fetch_limit} requests ` +
        "at once and queues the rest, which then look slow. Use the socket transport, or raise " +
        "BUN_CONFIG_MAX_HTTP_REQUESTS.",
    },
  ];
  return warnings.filter((warning) => warning !== false);
}
