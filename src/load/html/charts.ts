import { formatDuration } from "../../core/mod.ts";
import { Histogram } from "../../histogram/mod.ts";
import type { CapacityReport } from "../analysis/capacity-report.ts";
import type { LoadReport, TimelinePoint } from "../report/report.ts";
import { shareOf, showNumber, showTime } from "../report/units.ts";
import { callsOf } from "../format/tables.ts";
import { type Axis, linearAxis, logAxis, ninesAxis, timeAxis } from "./axes.ts";
import { type Chart, chart, type Markup, type Series } from "./chart.ts";

/** Past this ratio between the slowest and the fastest, a linear scale flattens the usual case. */
const WIDE_RANGE = 50;
const POINTS_PER_NINE = 20;
const MAX_NINES = 6;
const MIN_SENDING_MS = 50;

function showRate(value: number): string {
  return value >= 10_000 ? `${showNumber(value / 1000)}k` : showNumber(value);
}

function valuesOf(series: Series[]): number[] {
  return series.flatMap(({ values }) => values).filter((value) => value !== undefined);
}

function latencyChart(spec: Omit<Chart, "y" | "show">): Markup {
  const values = valuesOf(spec.series).filter((value) => value > 0);
  const [min, max] = [Math.min(...values), Math.max(0, ...values)];
  const wide = max > min * WIDE_RANGE;
  const label = (ms: number): string => ms >= 1000 ? `${showNumber(ms / 1000)} s` : showTime(ms);
  const y: Axis = wide ? logAxis(min, max, label) : linearAxis(max, label);
  return chart({ ...spec, title: spec.title + (wide ? " (log scale)" : ""), y, show: showTime });
}

function stretchesOf({ timeline, summary }: LoadReport) {
  return timeline.points.map((point, at, { length }) => {
    const startMs = at * timeline.interval_ms;
    const endMs = at === length - 1 ? summary.duration_ms : startMs + timeline.interval_ms;
    const label = `${formatDuration(startMs)} to ${formatDuration(endMs)}`;
    const sendingMs = Math.min(endMs, summary.sending_ms ?? endMs) - startMs;
    return { point, sendingMs, lengthMs: endMs - startMs, value: (startMs + endMs) / 2, label };
  });
}

export function rateChart(report: LoadReport): Markup {
  const positions = stretchesOf(report);
  const rate = (key: "total" | "failed"): number[] =>
    positions.map(({ point, lengthMs }) => shareOf(point[key] * 1000, lengthMs));
  // Nothing is planned for the drain, so it does not water down the last rate.
  const planned = (key: "scheduled" | "dropped"): Series["values"] =>
    positions.map(({ point, sendingMs }) =>
      sendingMs > MIN_SENDING_MS ? point[key] * 1000 / sendingMs : undefined
    );
  const series: Series[] = [
    { label: "Planned", tone: "grey", values: planned("scheduled"), style: "dashed" },
    { label: "Completed", tone: "blue", values: rate("total"), style: "area" },
  ];
  const { failed, dropped, duration_ms } = report.summary;
  if (failed > 0) series.push({ label: "Failed", tone: "red", values: rate("failed") });
  if (dropped > 0) series.push({ label: "Dropped", tone: "amber", values: planned("dropped") });
  return chart({
    title: `${callsOf(report)} a second`,
    x: timeAxis(duration_ms),
    y: linearAxis(Math.max(0, ...valuesOf(series)), showRate),
    positions,
    series,
    show: showNumber,
  });
}

export function latencyOverTime(report: LoadReport): Markup {
  const positions = stretchesOf(report);
  const values = (pick: (point: TimelinePoint) => number): Series["values"] =>
    positions.map(({ point }) => point.total > 0 ? pick(point) : undefined);
  return latencyChart({
    title: "Latency over time",
    x: timeAxis(report.summary.duration_ms),
    positions,
    series: [
      { label: "p50", tone: "blue", values: values((point) => point.p50_ms) },
      { label: "p99", tone: "violet", values: values((point) => point.p99_ms) },
      { label: "max", tone: "grey", values: values((point) => point.max_ms), style: "dashed" },
    ],
  });
}

export async function percentileCurve(report: LoadReport): Promise<Markup> {
  const nines = Math.min(Math.max(Math.ceil(Math.log10(report.summary.total)), 1), MAX_NINES);
  const positions = Array.from({ length: nines * POINTS_PER_NINE + 1 }, (_, at) => {
    const value = at / POINTS_PER_NINE;
    const percent = 100 - 100 / 10 ** value;
    return { value, percent, label: `p${Number(percent.toFixed(Math.ceil(value)))}` };
  });
  const curve = async (key: "latency" | "service_time"): Promise<number[]> =>
    (await Histogram.decode(report.histograms[key]))
      .percentiles(positions.map(({ percent }) => percent))
      .map((micros) => Math.min(micros / 1000, report[key].max_ms));
  return latencyChart({
    title: "Percentiles",
    x: ninesAxis(nines),
    positions,
    series: [
      { label: "Latency", tone: "blue", values: await curve("latency") },
      { label: "Service time", tone: "teal", values: await curve("service_time") },
    ],
  });
}

export function latencyByRate({ stages }: CapacityReport): Markup {
  // Of a rate that was tried twice, the second try counts.
  const tried = [...new Map(stages.map((stage) => [stage.rate, stage])).values()]
    .sort((a, b) => a.rate - b.rate);
  const values = (key: "p50_ms" | "p99_ms"): Series["values"] =>
    tried.map(({ total, latency }) => total > 0 ? latency[key] : undefined);
  return latencyChart({
    title: "Latency against rate",
    x: linearAxis(tried.at(-1)!.rate, (rate) => `${showRate(rate)}/s`),
    positions: tried.map(({ rate, passed }) => ({
      value: rate,
      label: `${showNumber(rate)}/s, ${passed ? "passed" : "failed"}`,
    })),
    series: [
      { label: "p50", tone: "blue", values: values("p50_ms") },
      { label: "p99", tone: "violet", values: values("p99_ms") },
    ],
  });
}
