import { checkFunction, checkOneOf, checkOptions } from "../internal/mod.ts";
import { type Clock, systemClock } from "./clock.ts";
import { messageOf } from "./errors.ts";

/** How much a log line matters. */
export type LogLevel = "debug" | "info" | "warn" | "error";

/** The structured part of a log line. */
export type LogFields = Readonly<Record<string, unknown>>;

/** Where modules write their logs. `console` fits, and so does a thin wrapper over any logger. */
export interface Logger {
  /** Detail for finding a fault. */
  debug(message: string, fields?: LogFields): void;
  /** An ordinary event. */
  info(message: string, fields?: LogFields): void;
  /** Something that may need attention. */
  warn(message: string, fields?: LogFields): void;
  /** Something that failed. */
  error(message: string, fields?: LogFields): void;
}

/** Options for {@linkcode jsonLogger}. */
export interface JsonLoggerOptions {
  /** The least important level that is written. Default: `"info"`. */
  level?: LogLevel;
  /** Fields added to every line. */
  fields?: LogFields;
  /** More field names to hide, at any depth and in any letter case. */
  redact?: readonly string[];
  /** Receives each line, without a line end. Default: `console.log`. */
  write?: (line: string) => void;
  /** Gives each line its time. */
  clock?: Clock;
}

const LEVELS = ["debug", "info", "warn", "error"] as const;
const SECRET_NAMES = ["authorization", "cookie", "set-cookie", "password", "secret", "token"];
const MAX_DEPTH = 8;

function ignore(): void {}

/** A logger that writes nothing. */
export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** A logger that adds `fields` to every line it passes on to `logger`. */
export function withFields(logger: Logger, fields: LogFields): Logger {
  return loggerOf((level) => (message, more) => logger[level](message, { ...fields, ...more }));
}

/**
 * A logger that writes one JSON object a line: `time`, `level`, `message`, then the fields. Errors
 * keep their code, stack and cause. No field value can make it throw.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { jsonLogger } from "@keelson/kit/core";
 *
 * const lines: string[] = [];
 * jsonLogger({ write: (line) => lines.push(line) }).info("login", { password: "hunter2" });
 * assert.deepEqual(JSON.parse(lines[0]).password, "[redacted]");
 * ```
 */
export function jsonLogger(options: JsonLoggerOptions = {}): Logger {
  checkOptions("jsonLogger", options, ["level", "fields", "redact", "write", "clock"]);
  const { level = "info", fields: always, redact = [], clock = systemClock } = options;
  const write = checkFunction("write", options.write ?? ((line: string) => console.log(line)));
  const lowest = LEVELS.indexOf(checkOneOf("level", level, LEVELS));
  const hidden = new Set([...SECRET_NAMES, ...redact.map((name) => name.toLowerCase())]);

  return loggerOf((level) => {
    if (LEVELS.indexOf(level) < lowest) return ignore;
    return (message, fields) => {
      const head = { time: new Date(clock.now()).toISOString(), level, message };
      let line: string;
      try {
        // The head comes twice: first for the order of keys, last so that no field can forge it.
        line = JSON.stringify(toJson({ ...head, ...always, ...fields, ...head }, hidden, []));
      } catch (error) {
        line = JSON.stringify({ ...head, unloggable: messageOf(error) });
      }
      write(line);
    };
  });
}

function loggerOf(method: (level: LogLevel) => Logger[LogLevel]): Logger {
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
  };
}

function toJson(value: unknown, hidden: ReadonlySet<string>, parents: object[]): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (parents.includes(value)) return "[circular]";
  if (parents.length >= MAX_DEPTH) return "[too deep]";
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;

  const path = [...parents, value];
  if (Array.isArray(value) || value instanceof Set) {
    return Array.from(value, (item) => toJson(item, hidden, path));
  }
  if (!(value instanceof Error) && "toJSON" in value && typeof value.toJSON === "function") {
    return toJson(value.toJSON(), hidden, path);
  }
  return Object.fromEntries(
    entriesOf(value).map(([name, item]) => [
      name,
      hidden.has(String(name).toLowerCase()) ? "[redacted]" : toJson(item, hidden, path),
    ]),
  );
}

function entriesOf(value: object): [unknown, unknown][] {
  if (value instanceof Map || value instanceof Headers) return [...value];
  if (!(value instanceof Error)) return Object.entries(value);
  // Other properties are left out: drivers hang queries, parameters and whole requests on errors.
  const { name, message, code, stack, cause, errors } = value as AggregateError & {
    code?: unknown;
  };
  return Object.entries({ name, message, code, stack, cause, errors });
}
