import { html } from "hono/html";
import {
  callsOf,
  PART_COLUMNS,
  partRows,
  remarksOn,
  showActual,
  showLoad,
  showNetwork,
  showPercentiles,
  showStatuses,
  TIME_COLUMNS,
  timeRows,
} from "../format/tables.ts";
import { checkReport } from "../report/parse.ts";
import type { LoadReport, ThresholdResult } from "../report/report.ts";
import { shareOf, showBytes, showNumber, showShare, showTime } from "../report/units.ts";
import type { Markup } from "./chart.ts";
import { latencyOverTime, percentileCurve, rateChart } from "./charts.ts";
import { type Cell, note, page, requestTable, section, showStart, table } from "./layout.ts";

function header(report: LoadReport): Markup {
  const { passed, thresholds, started_at, summary } = report;
  const failures = thresholds.filter(({ pass }) => !pass).length;
  const checks = `${thresholds.length} check${thresholds.length === 1 ? "" : "s"}`;
  const outcome = thresholds.length === 0
    ? "No thresholds were set"
    : `${passed ? thresholds.length : failures} of ${checks} ${passed ? "held" : "failed"}`;
  return html`
    <header>
      <p class="verdict">
        <span class="badge ${passed ? "green" : "red"}">${passed ? "Passed" : "Failed"}</span>
        <span>${[outcome, ...remarksOn(report)].join(" · ")}</span>
      </p>
      <h1>${report.name}</h1>
      ${note(`${showStart(started_at)} · ran for ${showTime(summary.duration_ms)}`)}
    </header>
  `;
}

function tiles(report: LoadReport): Markup {
  const { summary, latency, service_time } = report;
  const { total, scheduled, rps, max_active, failed, dropped, error_rate, dropped_rate } = summary;
  const tile = (label: string, figure: string, detail: string, tone = ""): Markup =>
    html`
      <div class="${tone}">
        <dt>${label}</dt>
        <dd>${figure}<small>${detail}</small></dd>
      </div>
    `;
  const time = (label: string, key: "p50_ms" | "p99_ms"): Markup =>
    total === 0
      ? tile(label, "–", "no requests")
      : tile(label, showTime(latency[key]), `service time ${showTime(service_time[key])}`);
  const all = [
    tile(callsOf(report), showNumber(total), `of ${showNumber(scheduled)} planned`),
    tile("Rate", `${showNumber(rps)}/s`, `up to ${showNumber(max_active)} at once`),
    time("Median latency", "p50_ms"),
    time("p99 latency", "p99_ms"),
    tile("Failed", showShare(error_rate), `${showNumber(failed)} in all`, failed ? "red" : ""),
    tile(
      "Dropped",
      showShare(dropped_rate),
      `${showNumber(dropped)} never sent`,
      dropped ? "amber" : "",
    ),
  ];
  return html`<dl class="tiles">${all}</dl>`;
}

function warnings(report: LoadReport): Markup | false {
  const items = report.warnings.map(({ message }) => html`<li>${message}</li>`);
  return items.length > 0 &&
    html`
      <section class="warnings">
        <h2>Read the figures with this in mind</h2>
        <ul>${items}</ul>
      </section>
    `;
}

/** A share is shown as the figure beside it is. */
function showLimit({ description, metric, limit }: ThresholdResult): string {
  return metric.endsWith("_rate") ? description.replace(/\S+$/, showShare(limit)) : description;
}

function thresholds(report: LoadReport): Markup | false {
  const rows = report.thresholds.map((row) => [
    showLimit(row),
    showActual(row),
    html`<span class="mark ${row.pass ? "green" : "red"}">${row.pass ? "Pass" : "Fail"}</span>`,
  ]);
  return rows.length > 0 &&
    section("Thresholds", table(["Limit", "Measured", "Result"], rows, "wrap"));
}

function times(report: LoadReport): Markup {
  const percentiles = showPercentiles(report);
  return section(
    "Times",
    table(["", ...TIME_COLUMNS], timeRows(report).map((row) => row.flat())),
    percentiles !== "" && note(`Latency: ${percentiles}`),
    note("Latency runs from when a request was planned, service time from when it was sent."),
  );
}

function parts(report: LoadReport): Markup | false {
  const rows = partRows(report).map(([name, ...figures], at): Cell[] => {
    const part = report.parts?.[at];
    if (part === undefined) return [name, ...figures];
    const { kind, total, failed, network, success_latency } = part;
    const details = [
      kind,
      showStatuses(part.status_codes),
      failed > 0 && failed < total && `p99 of successes ${showTime(success_latency.p99_ms)}`,
      network && `median first byte ${showTime(network.first_byte.p50_ms)}`,
      network && `${showBytes(network.bytes_received)} received`,
    ].filter(Boolean).join(" · ");
    const causes = part.causes.map(({ message, count }) =>
      html`<small class="red">${showNumber(count)} × ${message}</small>`
    );
    return [html`<b>${name}</b><small>${details}</small>${causes}`, ...figures];
  });
  return rows.length > 0 &&
    section("Targets, steps and operations", table(PART_COLUMNS, rows, "wrap parts"));
}

function workload(report: LoadReport): Markup | false {
  const network = showNetwork(report);
  return report.workload !== undefined && section(
    "What was sent",
    html`<p>${showLoad(report)}</p>`,
    requestTable(report.workload.requests),
    network !== "" && note(network),
  );
}

function breakdown(report: LoadReport): Markup {
  const row = (label: string, count: number, whole: number, tone: string): Cell[] => {
    const share = shareOf(count, whole);
    const width = Math.min(Math.round(share * 100), 100);
    const bar = html`${label}<div class="bar ${tone}" style="width:${width}%"></div>`;
    return [bar, showNumber(count), showShare(share)];
  };
  const list = (title: string, column: string, rows: Cell[][], none: string): Markup =>
    section(
      title,
      rows.length > 0 ? table([column, "Count", "Share"], rows, "wrap") : note(none),
    );
  const { total } = report.summary;
  const requests = Math.max(total, report.network?.requests ?? 0);
  const statuses = Object.entries(report.status_codes).map(([status, count]) =>
    row(
      status,
      count,
      requests,
      Number(status) >= 500 ? "red" : Number(status) >= 400 ? "amber" : "green",
    )
  );
  const causes = report.causes.map(({ message, count }) => row(message, count, total, "red"));
  return html`
    <div class="pair">
      ${list("Statuses", "Status", statuses, "No request gave a status.")}
      ${list("Errors", "Cause", causes, "No request failed.")}
    </div>
  `;
}

/** The report as one HTML page, which has no script and loads nothing. */
export async function formatHtmlReport(report: LoadReport): Promise<string> {
  const { name, passed, summary, id, generator } = checkReport(report, "The report");
  const sections = [
    header(report),
    warnings(report),
    tiles(report),
    thresholds(report),
    parts(report),
    summary.scheduled > 0 && html`<section>${rateChart(report)}</section>`,
    summary.total > 0 && [
      html`<section>${latencyOverTime(report)}</section>`,
      html`<section>${await percentileCurve(report)}</section>`,
      times(report),
      breakdown(report),
    ],
    workload(report),
    html`<footer>Keelson run ${id} · the generator's timers were at most ${
      showTime(generator.max_lag_ms)
    } late</footer>`,
  ];
  return await page(`${passed ? "Passed" : "Failed"}: ${name}`, sections);
}
