import { checkOptions, decodeText, doubtfulLine, splitLines } from "../internal/mod.ts";
import { ConfigError, type ConfigProblem } from "./errors.ts";

/** Options for {@linkcode parseEnv}. */
export interface ParseEnvOptions {
  /** What errors call the file. Default: `".env"`. */
  file?: string;
}

export const MAX_ENV_BYTES = 1_048_576;
const MAX_PROBLEMS = 20;
const ASSIGNMENT = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/s;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** The refusal of a file that is too large to be a list of variables. */
export function envTooLarge(file: string): ConfigError {
  return new ConfigError([{ name: file, message: `is larger than ${MAX_ENV_BYTES} bytes` }]);
}

function closingQuote(text: string, quote: string): number {
  for (let at = 0; at < text.length; at++) {
    if (text[at] === quote) return at;
    if (text[at] === "\\" && quote === '"') at++;
  }
  return -1;
}

/** Reads the value that starts as `rest` on line `index`, and says on which line it ends. */
function readValue(
  rest: string,
  lines: readonly string[],
  index: number,
): { last: number; value: string; fault?: string } {
  const quote = rest.trimStart()[0];
  if (quote !== '"' && quote !== "'" && quote !== "`") {
    const value = rest.split(/\s#/, 1)[0].trim();
    const curly = /^[“”‘’„].*[“”‘’]$/.test(value);
    return { last: index, value, fault: curly ? 'has curly quotes; use " instead' : undefined };
  }

  const parts: string[] = [];
  for (let last = index; last < lines.length; last++) {
    const text = last === index ? rest.trimStart().slice(1) : lines[last];
    const end = closingQuote(text, quote);
    parts.push(end < 0 ? text : text.slice(0, end));
    if (end < 0) continue;
    const inside = parts.join("\n");
    const value = quote === '"'
      ? inside.replace(/\\([nrt"\\$])/g, (_, char) => ESCAPES[char] ?? char)
      : inside;
    const clean = /^\s*(#|$)/.test(text.slice(end + 1));
    return { last, value, fault: clean ? undefined : "has text after its closing quote" };
  }
  return { last: lines.length, value: "", fault: "opens a quote that is never closed" };
}

/**
 * Reads the text or bytes of a `.env` file, however it was saved. `$NAME` is not expanded. Throws a
 * {@linkcode ConfigError} that names each bad line and quotes none.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseEnv } from "@keelson/kit/config";
 *
 * assert.deepEqual(parseEnv('export NAME="Ana # Bia" # who').NAME, "Ana # Bia");
 * ```
 */
export function parseEnv(
  input: string | Uint8Array,
  options: ParseEnvOptions = {},
): Record<string, string> {
  const { file = ".env" } = checkOptions("parseEnv", options, ["file"]);
  if (input.length > MAX_ENV_BYTES) throw envTooLarge(file);
  const doubt = doubtfulLine(input, "#");
  if (doubt) {
    throw new ConfigError([{ name: `${file} line ${doubt.line}`, message: doubt.message }]);
  }
  // Old Windows tools end a file with Ctrl-Z.
  const text = decodeText(input);
  const lines = splitLines(text.endsWith("\x1a") ? text.slice(0, -1) : text);
  const variables = new Map<string, string>();
  const problems: ConfigProblem[] = [];

  for (let index = 0; index < lines.length && problems.length < MAX_PROBLEMS; index++) {
    if (/^\s*(#|$)/.test(lines[index])) continue;
    const place = `${file} line ${index + 1}`;
    const match = ASSIGNMENT.exec(lines[index]);
    if (lines[index].includes("\0")) {
      // What PowerShell's >> leaves when it adds to a UTF-8 file.
      problems.push({ name: place, message: "mixes encodings; save the file again as UTF-8" });
      break;
    }
    if (!match) {
      problems.push({ name: place, message: "is not NAME=value" });
      continue;
    }
    const { last, value, fault } = readValue(match[2], lines, index);
    if (fault) problems.push({ name: place, message: fault });
    variables.set(match[1], value);
    index = last;
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return Object.fromEntries(variables);
}
