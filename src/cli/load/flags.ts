// The flags that `run` and `capacity` share. Each is checked here, so that its error names it.
import { type Command, InvalidArgumentError, Option } from "commander";
import { messageOf } from "../../core/mod.ts";
import { parsePositiveDuration } from "../../internal/mod.ts";
import type { Shard } from "../../load/mod.ts";
import type { OutputFlags } from "./outputs.ts";

/** The flags of `keelson load run` and `keelson load capacity`. They can be posted to a thread. */
export interface RunFlags extends OutputFlags {
  rate?: number;
  duration?: string;
  connections?: number;
  requests?: number;
  threshold?: [key: string, value: string | number][];
  seed?: number;
  workers?: number;
  shard?: Shard;
  startAt?: number;
  interactive?: boolean;
  dryRun?: boolean;

  url?: string;
  method?: string;
  header?: [name: string, value: string][];
  body?: string;
  bodyFile?: string;
  status?: string[];
  data?: string;
  templates?: boolean;
  timeout?: string;

  transport?: "socket" | "fetch" | "http2";
  http2?: boolean;
  ca?: string;
  insecure?: boolean;
  cert?: string;
  key?: string;
  resolve?: [name: string, address: string][];

  from?: number;
  max?: number;
  stage?: string;
  pause?: string;
  precision?: number;
}

const MAX_WORKERS = 256;
const DECIMAL = /^(\d+\.?\d*|\.\d+)$/;

function refusal(message: string): never {
  throw new InvalidArgumentError(message);
}

export function parseRate(text: string): number {
  const digits = text.replace(/\/s$/, "");
  return DECIMAL.test(digits) && Number(digits) > 0
    ? Number(digits)
    : refusal("Give a number above 0, such as 50.");
}

export function parseShare(text: string): number {
  const digits = text.replace(/%$/, "");
  const share = DECIMAL.test(digits) ? Number(digits === text ? text : `${digits}e-2`) : NaN;
  return share <= 1 || (share > 1 && digits !== text)
    ? share
    : refusal("Give a share, such as 5% or 0.05.");
}

export function parseLength(text: string): string {
  try {
    parsePositiveDuration(text, "It");
    return text;
  } catch (error) {
    return refusal(`${messageOf(error).replace("milliseconds or ", "")}.`);
  }
}

function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of at least ${min}`;
  return (text) =>
    /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max
      ? Number(text)
      : refusal(`Give a whole number ${range}.`);
}

function repeated<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function parseHeader(text: string): [string, string] {
  const [, name, value] = /^([^:\s]+)\s*:(.*)$/s.exec(text.trim()) ?? [];
  // Commander would quote the whole argument, which may hold a token.
  if (name === undefined) throw new Error("-H takes a name, a colon and a value: -H 'Name: value'");
  return [name, value.trim()];
}

function parseThreshold(text: string): [string, string | number] {
  const [, key, value] = /^\s*(\S+?)\s*=\s*(\S.*)$/.exec(text) ??
    refusal("Write it as maxP99Latency=250ms or errorRate=1%.");
  return [key, key.endsWith("Rate") ? parseShare(value) : value];
}

function parseResolve(text: string): [string, string] {
  const [, name, address] = /^([^:]+(?::\d+(?=:(?:\[|\d+\.)))?):(.+)$/.exec(text) ??
    refusal("Write it as shop.example:10.0.0.5 or shop.example:443:10.0.0.5.");
  return [name, address];
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  return refusal("Write it as 2/8; the first of 8 shards is 1/8.");
}

function parseTime(text: string): number {
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Number(text) * 1000;
  // Without a zone, machines could take the same text for different moments.
  const ms = /^\d{4}-\d\d-\d\d[T ].*(Z|[+-]\d\d:?\d\d)$/i.test(text) ? Date.parse(text) : NaN;
  if (!Number.isNaN(ms)) return ms;
  return refusal("Give Unix seconds, or a time with its zone: 2030-01-31T14:00:00Z.");
}

/** The flags of a single run. */
export function withRunFlags(command: Command): Command {
  return command
    .option("--hlog <file>", "write each second's latencies as an HdrHistogram log")
    .option("-r, --report-path <file>", "write a script's YAML report (default: report.yaml)")
    .option("--dry-run", "send each request once, and show it with its reply")
    .optionsGroup("Load:")
    .option(
      "--rate <number>",
      "arrivals a second, in the open model (default for a URL: 10)",
      parseRate,
    )
    .option(
      "-d, --duration <time>",
      "how long to run (default: 10s for a URL, 5m for a script)",
      parseLength,
    )
    .option(
      "-c, --connections <count>",
      "requests in flight; without --rate, the closed model",
      wholeNumber(1, 1e6),
    )
    .option("-n, --requests <count>", "stop after this many", wholeNumber(1))
    .option("--shard <n/count>", "send only this share of the arrivals, such as 2/8", parseShard)
    .option("--start-at <time>", "wait until this time, in ISO 8601 or Unix seconds", parseTime);
}

/** The flags that say what to send and how, which replace what a plan says. */
export function withTrafficFlags(command: Command): Command {
  return command
    .option(
      "--threshold <key=limit>",
      "such as maxP99Latency=250ms or errorRate=1% (repeatable)",
      repeated(parseThreshold),
    )
    .option(
      "--workers <count>",
      "share the load among this many cores",
      wholeNumber(1, MAX_WORKERS),
    )
    .option(
      "--seed <number>",
      "repeat the random values and arrivals of an earlier run",
      wholeNumber(0),
    )
    .option("-i, --interactive", "show live figures for each target, step and operation")
    .optionsGroup("Request:")
    .option("--url <url>", "send to this URL in place of the plan's")
    .option("-X, --method <method>", "the method (default: GET, or POST with a body)")
    .option("-H, --header <header>", "as in 'Name: value' (repeatable)", repeated(parseHeader))
    .addOption(new Option("--body <text>", "the body").conflicts("bodyFile"))
    .option("--body-file <file>", "the body, from a file")
    .option(
      "--status <list>",
      "the statuses that pass, such as 2xx,404 (default: under 400)",
      (text) => text.split(/\s*,\s*/),
    )
    .option("--data <file>", "rows of CSV or JSON lines, for {{column}}")
    .option("--templates", "fill in {{seq}}, {{uuid}}, {{randomInt 1 9}} and {{randomString 8}}")
    .option(
      "--timeout <time>",
      "the limit on each request, or on each call of a script",
      parseLength,
    )
    .optionsGroup("Connection:")
    .addOption(
      new Option("--transport <kind>", "how to send (default: socket)").choices([
        "socket",
        "fetch",
        "http2",
      ]),
    )
    .addOption(new Option("--http2", "the same as --transport http2").conflicts("transport"))
    .option("--ca <file>", "trust these PEM certificates")
    .option("-k, --insecure", "accept any certificate")
    .option("--cert <file>", "present this PEM client certificate")
    .option("--key <file>", "its private key, if that is in another file")
    .option(
      "--resolve <host:address>",
      "connect to this IP address for a name (repeatable)",
      repeated(parseResolve),
    );
}

/** Throws if any of these flags was given. */
export function refuse(flags: RunFlags, keys: readonly (keyof RunFlags)[], reason: string): void {
  const key = keys.find((key) => flags[key] !== undefined);
  if (key) {
    throw new Error(`--${key.replace(/[A-Z]/g, (big) => `-${big.toLowerCase()}`)} ${reason}`);
  }
}
