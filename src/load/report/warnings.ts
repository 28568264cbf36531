import type { LoadReport, LoadWarning } from "./report.ts";
import { showNumber, showShare, showTime } from "./units.ts";

/** Past this share of a run, a delay can reach the 99th percentile. */
const NOTICEABLE = 0.01;
/** Compiling and collecting garbage take other cores for a moment in any short run. */
const CPU_JUDGED_AFTER_MS = 2000;
const BUSY = 0.9;

/** The ranges of registered statuses, and those of nginx, Cloudflare and AWS's load balancers. */
const HTTP_STATUSES = [
  [200, 208],
  [226, 226],
  [300, 308],
  [400, 431],
  [444, 444],
  [451, 451],
  [460, 464],
  [494, 511],
  [520, 530],
];
const MAX_EXAMPLES = 5;

/** The kinds of warning that a merge cannot work out from the figures, and so takes from its shards. */
export const CARRIED_WARNINGS: readonly LoadWarning["code"][] = [
  "implausible_status",
  "request_changed",
  "out_of_rows",
  "still_starting",
  "uncaught_error",
];

export function isHttpStatus(status: number): boolean {
  return HTTP_STATUSES.some((range) => status >= range[0] && status <= range[1]);
}

/** Warns of `numbers` that calls gave, and that are more likely counts or ids than statuses. */
export function implausibleStatuses(numbers: ReadonlySet<number>): LoadWarning[] {
  if (numbers.size === 0) return [];
  const examples = [...numbers].slice(0, MAX_EXAMPLES).join(", ");
  const more = numbers.size > MAX_EXAMPLES ? ` and ${numbers.size - MAX_EXAMPLES} more` : "";
  return [{
    code: "implausible_status",
    message: `Calls gave numbers that do not look like statuses (${examples}${more}), and those ` +
      "from 400 to 999 count as failures. If they are counts or ids, set numberIsStatus to false.",
  }];
}

/** Says where something other than the target shaped the figures. */
export function warningsFor(
  { summary, generator, network, workload }: Pick<
    LoadReport,
    "summary" | "generator" | "network" | "workload"
  >,
): LoadWarning[] {
  const { scheduled, dropped, dropped_rate, queued, duration_ms } = summary;
  const { late_ms, max_lag_ms, cpu_share, starved, fetch_limit } = generator;
  const warnings: (LoadWarning | false)[] = [
    workload?.model === "closed" && {
      code: "closed_model",
      message: "This closed model sends less while the target is slow, so it can hide stalls: " +
        "its latency leaves out the requests that users would have sent meanwhile. " +
        "To judge latency, give a rate.",
    },
    network !== undefined && network.resent > network.requests * NOTICEABLE && {
      code: "resent",
      message:
        `${showNumber(network.resent)} requests were sent again, because the server closed ` +
        "a kept connection without answering. Their latency runs from the first attempt.",
    },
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
        `${
          showTime(max_lag_ms)
        }. Latency includes that. Give it an idle core, or use more workers or shards.`,
    },
    cpu_share > BUSY && duration_ms >= CPU_JUDGED_AFTER_MS && {
      code: "generator_cpu",
      message:
        `The generator may have been the limit: it used ${showShare(cpu_share)} of a core. ` +
        "Use more workers or shards to go faster.",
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
