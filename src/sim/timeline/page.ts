// A timeline as one HTML page: time runs down, with a lane for each node. It has no script.
import { formatTime, isRoutine } from "./text.ts";
import type { TimelineEvent } from "./timeline.ts";
import { STYLE } from "./style.ts";

export interface Page {
  title: string;
  facts: string;
  replay: string;
  events: readonly TimelineEvent[];
}

/** A line of the page. A request has one as it leaves, and one as it ends. */
interface Row {
  atMs: number;
  event: TimelineEvent;
  isReply: boolean;
}

const COLOURS = 6;
const SHORT_LENGTH = 90;

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

function short(text: string): string {
  const line = text.replace(/\s+/g, " ");
  return escape(line.length > SHORT_LENGTH ? `${line.slice(0, SHORT_LENGTH)}…` : line);
}

function rowsOf(events: readonly TimelineEvent[]): Row[] {
  const endMs = events.at(-1)?.atMs ?? 0;
  const place = ({ event }: Row): number => event.kind === "failure" ? 1 : 0;
  return events.flatMap((event) => {
    const row = { atMs: event.atMs, event, isReply: false };
    const ended = event.kind === "request" && event.endMs! <= endMs;
    return ended ? [row, { atMs: event.endMs!, event, isReply: true }] : [row];
  }).sort((a, b) => a.atMs - b.atMs || place(a) - place(b));
}

function content({ event, isReply }: Row): string {
  const { kind, text, headers, sent, result, fault, endMs } = event;
  const badge = fault && kind !== "node" && (isReply || kind !== "request" || endMs === undefined)
    ? ` <mark>${escape(fault)}</mark>`
    : "";
  const label = ["sql", "store", "queue", "step"].includes(kind) ? `<small>${kind}</small> ` : "";
  const [main, more] = isReply ? [result ?? "", undefined] : [text, sent];
  const outcome = kind === "request" || !result ? "" : ` <i>→ ${short(result)}</i>`;
  const line = `${label}${short(main)}${more ? ` <i>${short(more)}</i>` : ""}${outcome}${badge}`;
  const whole = (isReply ? [result] : [text, headers, sent, result]).filter(Boolean).join("\n\n");
  return headers && !isReply || whole.length > SHORT_LENGTH
    ? `<details><summary>${line}</summary><pre>${escape(whole)}</pre></details>`
    : line;
}

function rowHtml(row: Row, lanes: string[]): string {
  const { event, isReply, atMs } = row;
  const { kind, lane, to = lane, step, fault } = event;
  const [from, target] = (isReply ? [to, lane] : [lane, to]).map((name) => lanes.indexOf(name));
  const [left, right] = [Math.min(from, target), Math.max(from, target)];
  const columns = kind === "failure" ? "2/-1" : `${left + 2}/${right + 3}`;
  const classes = [
    kind,
    left === right ? "" : target > from ? "arrow right" : "arrow left",
    isReply ? "reply" : "",
    fault && (isReply || kind !== "request") ? "fault" : "",
  ].filter(Boolean).join(" ");
  const chip = step === undefined ? "" : `<b class="c${step % COLOURS}">${step}</b> `;
  return `<li${isRoutine(event) ? ' class="routine"' : ""}><time>${formatTime(atMs)}</time>` +
    `<div class="${classes}" style="grid-column:${columns};--span:${right - left + 1}">` +
    `${chip}<div>${content(row)}</div></div></li>`;
}

export function timelinePage({ title, facts, replay, events }: Page): string {
  const lanes = [...new Set(["steps", ...events.flatMap(({ lane, to }) => [lane, to ?? lane])])];
  const routine = events.filter(isRoutine).length;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${short(title)}</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<h1>${escape(title)}</h1>
<p>${escape(facts)}</p>
<p><code>${escape(replay)}</code></p>
${
    routine
      ? `<label><input type="checkbox"> Show ${routine} calls of start-up, checks and background work</label>`
      : ""
  }
<main style="--lanes:${lanes.length}">
<header><span></span>${lanes.map((lane) => `<h2>${escape(lane)}</h2>`).join("")}</header>
<ol>
${rowsOf(events).map((row) => rowHtml(row, lanes)).join("\n")}
</ol>
</main>
</html>
`;
}
