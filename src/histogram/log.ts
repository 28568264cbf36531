import { hasCode, KeelsonError } from "../core/mod.ts";
import {
  checkFunction,
  checkNumber,
  checkOptions,
  decodeText,
  describeValue,
  mustBe,
  splitLines,
} from "../internal/mod.ts";
import { checkMaxBytes, inflate, tooLarge } from "./encoding.ts";
import { Histogram } from "./histogram.ts";

/** One line of an HdrHistogram interval log. */
export interface HistogramInterval {
  /** The name of the series, in a log that has several. */
  tag?: string;
  /** When the interval began, in milliseconds since the Unix epoch. */
  startMs: number;
  /** When the interval ended. */
  endMs: number;
  /** The values recorded in the interval. */
  histogram: Histogram;
}

/** Options for {@linkcode readLog}. */
export interface ReadLogOptions {
  /** The ceiling on all the histograms together, once decompressed. Default: 256 MiB. */
  maxBytes?: number;
  /** Hears of each line that cannot be read, which is then skipped instead of being an error. */
  onProblem?: (problem: { line: number; message: string }) => void;
}

/** Options for {@linkcode writeLog}. */
export interface WriteLogOptions {
  /** The log's start time. Default: the start of the first interval. */
  startMs?: number;
  /** The `Interval_Max` column, which is only for people, is divided by this. Default: 1. */
  scale?: number;
}

const LEGEND = '"StartTimestamp","Interval_Length","Interval_Max","Interval_Compressed_Histogram"';
const YEAR_SECONDS = 365 * 24 * 3600;
const NUMBER = /^[+-]?\d+(\.\d*)?(e[+-]?\d+)?$/i;

function invalidLine(message: string): KeelsonError {
  return new KeelsonError("INVALID_HISTOGRAM", message);
}

function parseSeconds(name: string, text: string): number {
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw invalidLine(mustBe(name, "a number of seconds", text));
}

/** Turns a log's timestamps, which may be absolute or relative, into absolute ones. */
class Timeline {
  #startTime: number | undefined;
  #baseTime: number | undefined;
  #inUse = false;

  readComment(comment: string): void {
    const [, name, text] = /^#\[(StartTime|BaseTime):\s*([^\s\]]*)/.exec(comment) ?? [];
    if (name === undefined) return;
    const seconds = parseSeconds(name, text);
    // A header after intervals begins another log, appended to the first.
    if (this.#inUse) this.#startTime = this.#baseTime = undefined;
    this.#inUse = false;
    if (name === "StartTime") this.#startTime = seconds;
    else this.#baseTime = seconds;
  }

  absolute(timestamp: number): number {
    this.#inUse = true;
    this.#startTime ??= timestamp;
    this.#baseTime ??= timestamp < this.#startTime - YEAR_SECONDS ? this.#startTime : 0;
    return this.#baseTime + timestamp;
  }
}

/** A spreadsheet may have quoted the fields and added empty ones. */
function fieldsOf(line: string): string[] {
  const fields = line.split(",").map((field) => field.trim().replace(/^"|"$/g, ""));
  while (fields.at(-1) === "") fields.pop();
  return fields;
}

function parseLine(
  line: string,
  timeline: Timeline,
): (Omit<HistogramInterval, "histogram"> & { encoded: string }) | undefined {
  const fields = fieldsOf(line);
  if (fields.length === 0 || fields[0] === "StartTimestamp") return undefined;
  if (fields[0].startsWith("#")) return void timeline.readComment(fields[0]);

  const tag = fields[0].startsWith("Tag=") ? fields.shift()!.slice("Tag=".length) : undefined;
  if (fields.length !== 4) {
    throw invalidLine(
      `Expected start, length, maximum and histogram between commas, got ${describeValue(line)}`,
    );
  }
  const length = parseSeconds("the length", fields[1]);
  const start = timeline.absolute(parseSeconds("the start", fields[0]));
  const [startMs, endMs] = [Math.round(start * 1000), Math.round((start + length) * 1000)];
  return { tag, startMs, endMs, encoded: fields[3] };
}

/**
 * Reads an HdrHistogram interval log (`.hlog`), as text or as the bytes of the file.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Histogram, readLog, writeLog } from "@keelson/kit/histogram";
 *
 * const histogram = new Histogram();
 * histogram.record(42);
 * const log = await writeLog([{ tag: "reads", startMs: 0, endMs: 1000, histogram }]);
 *
 * const [interval] = await readLog(log);
 * assert.deepEqual([interval.tag, interval.histogram.max], ["reads", 42]);
 * ```
 */
export async function readLog(
  log: string | Uint8Array | ArrayBuffer,
  options: ReadLogOptions = {},
): Promise<HistogramInterval[]> {
  checkOptions("readLog", options, ["maxBytes", "onProblem"]);
  const { maxBytes = 256 * 2 ** 20, onProblem } = options;
  if (onProblem !== undefined) checkFunction("onProblem", onProblem);
  if (typeof log !== "string" && !(log instanceof Uint8Array || log instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("log", "text or bytes", log));
  }

  const intervals: HistogramInterval[] = [];
  const timeline = new Timeline();
  let bytesLeft = checkMaxBytes(maxBytes);
  for (const [index, text] of splitLines(decodeText(log)).entries()) {
    try {
      const parsed = parseLine(text, timeline);
      if (parsed === undefined) continue;
      const { encoded, ...times } = parsed;
      const plain = await inflate(encoded, bytesLeft);
      if (plain === undefined) throw tooLarge("log", maxBytes);
      bytesLeft -= plain.length;
      intervals.push({ ...times, histogram: await Histogram.decode(plain, { maxBytes }) });
    } catch (cause) {
      if (!hasCode(cause, "INVALID_HISTOGRAM")) throw cause;
      reportProblem(index + 1, cause, onProblem);
    }
  }
  return intervals;
}

function reportProblem(line: number, cause: Error, onProblem: ReadLogOptions["onProblem"]): void {
  const { message } = cause;
  if (!onProblem) {
    throw new KeelsonError("INVALID_HISTOGRAM", `Line ${line}: ${message}`, { cause });
  }
  try {
    onProblem({ line, message });
  } catch {
    // A broken hook must not cost the lines that can be read.
  }
}

function formatSeconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}

function formatFields(interval: HistogramInterval, baseMs: number, scale: number): string {
  const { tag, startMs, endMs, histogram } = interval;
  if (tag !== undefined && (typeof tag !== "string" || !/^[^\s,"\p{Cc}]+$/u.test(tag))) {
    throw new RangeError(mustBe("tag", "text without spaces, commas or quotes", tag));
  }
  checkNumber("endMs", endMs, { min: checkNumber("startMs", startMs) });
  if (!(histogram instanceof Histogram)) {
    throw new TypeError(mustBe("histogram", "a Histogram", histogram));
  }
  return [
    ...tag === undefined ? [] : [`Tag=${tag}`],
    formatSeconds(Math.round(startMs) - baseMs),
    formatSeconds(Math.round(endMs) - Math.round(startMs)),
    (histogram.max / scale).toFixed(3),
  ].join(",");
}

/** Writes an interval log that other HdrHistogram tools open. Logs may be appended to each other. */
export async function writeLog(
  intervals: Iterable<HistogramInterval>,
  options: WriteLogOptions = {},
): Promise<string> {
  const all = [...intervals];
  checkOptions("writeLog", options, ["startMs", "scale"]);
  const { startMs = all[0]?.startMs ?? 0, scale = 1 } = options;
  const baseMs = Math.round(checkNumber("startMs", startMs, { min: 0, max: 8.64e15 }));
  checkNumber("scale", scale, { above: 0 });

  const base = `${formatSeconds(baseMs)} (seconds since epoch)`;
  const lines = [
    "#[Histogram log format version 1.3]",
    `#[StartTime: ${base}, ${new Date(baseMs).toISOString()}]`,
    `#[BaseTime: ${base}]`,
    LEGEND,
  ];
  for (const interval of all) {
    lines.push(`${formatFields(interval, baseMs, scale)},${await interval.histogram.encode()}`);
  }
  return lines.join("\n") + "\n";
}
