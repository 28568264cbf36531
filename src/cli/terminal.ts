import process from "node:process";
import { hasCode } from "../core/mod.ts";
import { printable } from "../internal/mod.ts";

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };

let readerLeft = false;

/** Styles text for a terminal, and leaves it plain for a pipe or under `NO_COLOR`. */
export function paint(
  style: keyof typeof STYLES,
  text: string,
  stream: { isTTY?: boolean } = process.stdout,
): string {
  const plain = !stream.isTTY || process.env.NO_COLOR || process.env.TERM === "dumb";
  return plain ? text : `\x1b[${STYLES[style]}m${text}\x1b[0m`;
}

/** Writes a line to standard output. A reader that has left, as `head` does, is not an error. */
export function print(line = ""): Promise<void> {
  if (readerLeft) return Promise.resolve();
  // The write's callback reports the error; without a listener the stream would also throw it.
  if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
  return new Promise((resolve, reject) => {
    process.stdout.write(`${line}\n`, (error) => {
      readerLeft ||= hasCode(error, "EPIPE");
      if (error && !readerLeft) reject(error);
      else resolve();
    });
  });
}

/** Writes a value to standard output as indented JSON, with `bigint` as a string. */
export function printJson(value: unknown): Promise<void> {
  return print(JSON.stringify(value, (_, item) => typeof item === "bigint" ? `${item}` : item, 2));
}

function printLabelled(label: string, style: keyof typeof STYLES, message: string): void {
  const text = message.split("\n").map(printable).join("\n");
  process.stderr.write(`${paint(style, label, process.stderr)} ${text}\n`);
}

/** Writes an error to standard error. */
export function printError(message: string): void {
  printLabelled("error:", "red", message);
}

/** Writes a warning to standard error. */
export function printWarning(message: string): void {
  printLabelled("warning:", "yellow", message);
}
