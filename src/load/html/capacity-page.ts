import { html } from "hono/html";
import type { CapacityReport } from "../analysis/capacity-report.ts";
import { showCapacity, STAGE_COLUMNS, stageRows } from "../format/analysis.ts";
import { showTime } from "../report/units.ts";
import { latencyByRate } from "./charts.ts";
import { note, page, requestTable, section, showStart, table } from "./layout.ts";

/** The result of a search as one HTML page, with the curve of latency against rate. */
export function formatHtmlCapacity(report: CapacityReport): Promise<string> {
  const { name, capacity, limited_by, stages, requests } = report;
  const [figure, reason] = showCapacity(report);
  const tone = capacity === null ? "red" : limited_by === "target" ? "green" : "amber";
  return page(`${figure}: ${name}`, [
    html`
      <header>
        <p class="verdict"><span class="badge ${tone}">${figure}</span><span>${reason}</span></p>
        <h1>${name}</h1>
        ${note(
          `${showStart(report.started_at)} · each rate was held for ${showTime(report.stage_ms)}`,
        )}
      </header>
    `,
    stages.length > 0 && [
      html`<section>${latencyByRate(report)}</section>`,
      section("Stages", table(STAGE_COLUMNS, stageRows(report))),
    ],
    requests.length > 0 && section("What was sent", requestTable(requests)),
  ]);
}
