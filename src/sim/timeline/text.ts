import { formatDuration } from "../../core/mod.ts";
import { alignColumns } from "../../internal/mod.ts";
import type { TimelineEvent } from "./timeline.ts";

const SHOWN_EVENTS = 40;
const PART_LENGTH = 100;

function brief(text: string): string {
  const line = text.trim().replace(/\s+/g, " ");
  return line.length > PART_LENGTH ? `${line.slice(0, PART_LENGTH - 1)}…` : line;
}

export function formatTime(ms: number): string {
  return formatDuration(Math.round(ms * 10) / 10);
}

/** One line on an event. */
export function summarize({ kind, text, sent, result, fault }: TimelineEvent): string {
  return [
    kind === "request" || kind === "node" ? "" : `${kind} `,
    brief(text),
    sent ? ` ${brief(sent)}` : "",
    result ? ` → ${brief(result)}` : "",
    fault && kind !== "node" ? ` [${fault}]` : "",
  ].join("");
}

/** Polls, migrations and checks would bury the calls that the steps made. */
export function isRoutine({ kind, step, fault }: TimelineEvent): boolean {
  return step === undefined && !fault && (kind === "sql" || kind === "store" || kind === "queue");
}

/** The end of a timeline, for an error's message. Nothing, if it has only the names of steps. */
export function timelineLines(timeline: readonly TimelineEvent[]): string[] {
  const events = timeline.filter((event) => event.kind !== "failure" && !isRoutine(event));
  if (events.every(({ kind, result }) => kind === "step" && result === undefined)) return [];
  const rows = events.slice(-SHOWN_EVENTS).map((event) => [
    formatTime(event.atMs),
    event.step === undefined ? "" : `${event.step}.`,
    event.lane,
    summarize(event),
  ]);
  const hidden = events.length - rows.length;
  return [
    hidden > 0 ? `Timeline, after ${hidden} earlier events:` : "Timeline:",
    ...alignColumns(rows, [0, 1]).split("\n").map((line) => `  ${line}`),
  ];
}
