import { printable } from "../../internal/mod.ts";
import { checkReport } from "../report/parse.ts";
import type { LoadReport } from "../report/report.ts";
import { showActual } from "./tables.ts";
import { formatReport } from "./text.ts";

/** XML has no way at all to write control characters, half a pair, or the last two of a plane. */
function escape(text: string): string {
  return text.toWellFormed().split("\n").map(printable).join("\n")
    .replace(/[\ufffe\uffff]/g, "\ufffd")
    .replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** The report as JUnit XML, for a CI server: a test case for each threshold. */
export function formatJunitReport(report: LoadReport): string {
  const { name, thresholds, summary, started_at } = checkReport(report, "The report");
  const cases = thresholds.map((row) => {
    const start = `    <testcase classname="${escape(name)}" name="${escape(row.description)}"`;
    if (row.pass) return `${start}/>`;
    const failure = `<failure type="${escape(row.metric)}" message="${
      escape(`Measured: ${showActual(row)}`)
    }"/>`;
    return `${start}>${failure}</testcase>`;
  });
  // Some servers take a file with no test in it for a broken one.
  if (cases.length === 0) {
    cases.push(`    <testcase classname="${escape(name)}" name="run completed"/>`);
  }
  const failures = thresholds.filter(({ pass }) => !pass).length;
  const counts = `tests="${cases.length}" failures="${failures}" errors="0" time="${
    summary.duration_ms / 1000
  }"`;
  const timestamp = new Date(started_at).toISOString().slice(0, 19);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="keelson load" ${counts}>`,
    `  <testsuite name="${escape(name)}" ${counts} timestamp="${timestamp}">`,
    ...cases,
    `    <system-out>${escape(formatReport(report))}</system-out>`,
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}
