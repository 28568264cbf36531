import { html, raw } from "hono/html";
import { checkReport } from "../report/parse.ts";
import type { LoadReport } from "../report/report.ts";
import {
  OPERATION_COLUMNS,
  operationRows,
  remarksOn,
  showActual,
  TIME_COLUMNS,
  timeCells,
} from "../format/text.ts";
import { shareOf, showNumber, showShare, showTime } from "../report/units.ts";
import type { Markup } from "./chart.ts";
import { latencyOverTime, percentileCurve, rateChart } from "./charts.ts";
import { STYLE } from "./style.ts";

type Cell = string | Markup;

function table(heading: readonly string[], rows: Cell[][], style = ""): Markup {
  const row = (cells: Cell[]): Markup =>
    html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`;
  const head = html`<tr>${heading.map((text) => html`<th scope="col">${text}</th>`)}</tr>`;
  return html`
    <div class="scroll">
      <table class="${style}">${head}${rows.map(row)}</table>
    </div>
  `;
}

function section(title: string, ...content: Markup[]): Markup {
  return html`<section><h2>${title}</h2>${content}</section>`;
}

function note(text: string): Markup {
  return html`<p class="note">${text}</p>`;
}

function header(report: LoadReport): Markup {
  const { passed, thresholds, started_at, summary } = report;
  const failures = thresholds.filter(({ pass }) => !pass).length;
  const checks = `${thresholds.length} check${thresholds.length === 1 ? "" : "s"}`;
  const outcome = thresholds.length === 0
    ? "No thresholds were set"
    : `${passed ? thresholds.length : failures} of ${checks} ${passed ? "held" : "failed"}`;
  const when = new Date(started_at).toISOString().replace(/T(.{8}).*/, " $1 UTC");
  return html`
    <header>
      <p class="verdict">
        <span class="badge ${passed ? "green" : "red"}">${passed ? "Passed" : "Failed"}</span>
        <span>${[outcome, ...remarksOn(report)].join(" · ")}</span>
      </p>
      <h1>${report.name}</h1>
      ${note(`Started ${when} · ran for ${showTime(summary.duration_ms)}`)}
    </header>
  `;
}

function tiles({ summary, latency, service_time }: LoadReport): Markup {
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
    tile("Requests", showNumber(total), `of ${showNumber(scheduled)} planned`),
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

function thresholds(report: LoadReport): Markup | false {
  const rows = report.thresholds.map((row) => [
    row.description,
    showActual(row),
    html`<span class="mark ${row.pass ? "green" : "red"}">${row.pass ? "Pass" : "Fail"}</span>`,
  ]);
  return rows.length > 0 &&
    section("Thresholds", table(["Limit", "Measured", "Result"], rows, "wrap"));
}

function times({ latency, service_time }: LoadReport): Markup {
  const [waited, served] = [timeCells(latency), timeCells(service_time)];
  return section(
    "Latency and service time",
    table(
      ["", "Latency", "Service time"],
      TIME_COLUMNS.map((name, at) => [name, waited[at], served[at]]),
    ),
    note("Latency runs from when a request was planned, service time from when it was sent."),
  );
}

function breakdown(report: LoadReport): Markup {
  const row = (label: string, count: number, tone: string): Cell[] => {
    const share = shareOf(count, report.summary.total);
    const width = Math.min(Math.round(share * 100), 100);
    const bar = html`${label}<div class="bar ${tone}" style="width:${width}%"></div>`;
    return [bar, showNumber(count), showShare(share)];
  };
  const list = (title: string, column: string, rows: Cell[][], none: string): Markup =>
    section(
      title,
      rows.length > 0 ? table([column, "Requests", "Share"], rows, "wrap") : note(none),
    );
  const statuses = Object.entries(report.status_codes).map(([status, count]) =>
    row(status, count, Number(status) >= 500 ? "red" : Number(status) >= 400 ? "amber" : "green")
  );
  const causes = report.causes.map(({ message, count }) => row(message, count, "red"));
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
  const operations = operationRows(report);
  const sections = [
    header(report),
    warnings(report),
    tiles(report),
    thresholds(report),
    operations.length > 0 && section("Operations", table(OPERATION_COLUMNS, operations)),
    summary.scheduled > 0 && html`<section>${rateChart(report)}</section>`,
    summary.total > 0 && [
      html`<section>${latencyOverTime(report)}</section>`,
      html`<div class="pair"><section>${await percentileCurve(report)}</section>${
        times(report)
      }</div>`,
      breakdown(report),
    ],
    html`<footer>Keelson run ${id} · the generator's timers were at most ${
      showTime(generator.max_lag_ms)
    } late</footer>`,
  ];
  return String(
    await html`
      <!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta name="viewport" content="width=device-width, initial-scale=1">
          <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
          <link rel="icon" href="data:,">
          <title>${passed ? "Passed" : "Failed"}: ${name}</title>
          ${raw(`<style>${STYLE}</style>`)}
        </head>
        <body>
          <main>${sections}</main>
        </body>
      </html>
    `,
  ).trim() + "\n";
}
