import { existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import type { Command } from "commander";
import { messageOf, systemClock } from "../core/mod.ts";
import { alignColumns, printable } from "../internal/mod.ts";
import {
  explore,
  type ExploreProgress,
  type ExploreReport,
  type Finding,
} from "../sim/explore/mod.ts";
import { wholeNumber } from "./database.ts";
import { paint, print, printError, printJson } from "./terminal.ts";

interface Flags {
  seeds: number;
  steps: number;
  concurrency: number;
  faults: boolean;
  replay?: string;
  html?: string;
  json?: boolean;
  verbose?: boolean;
}

const CONCURRENCY = 4;
const PROGRESS_LINES = 10;
const CLEAR_LINE = "\r\x1b[K";

function quoted(word: string): string {
  return /^[\w./:@,%-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** It carries each flag that decides what the token's steps do. */
function replayCommand(file: string, { replay }: Finding, flags: Flags): string {
  const concurrency = flags.concurrency === CONCURRENCY
    ? ""
    : ` --concurrency ${flags.concurrency}`;
  return `keelson sim ${quoted(file)}${concurrency}${flags.faults ? "" : " --no-faults"} --replay ${
    quoted(replay)
  }`;
}

function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;
}

function showProgress({ seeds, requests, findings }: ExploreProgress, total: number): void {
  const line = `seed ${seeds} of ${total}, ${counted(requests, "request")}, ${
    counted(findings, "finding")
  }`;
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + line);
  else if (seeds % Math.ceil(total / PROGRESS_LINES) === 0) process.stderr.write(`${line}\n`);
}

function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

function coverageText({ routes, unknownHosts, excused }: ExploreReport): string {
  const rows = routes.map(({ route, described, statuses }) => [
    route,
    Object.entries(statuses).map(([status, count]) => `${status} ×${count}`).join("  ") ||
    "no reply",
    described ? "" : "(no schema)",
  ]);
  const unreached = routes.filter(({ reached }) => !reached).map(({ route }) => route);
  return [
    alignColumns(rows),
    unreached.length > 0 &&
    `Never got past a 4xx, so not tested: ${unreached.join(", ")}\n` +
      "  Export `simulation.credentials` if they need a login.",
    unknownHosts.length > 0 &&
    `No stand-in for: ${unknownHosts.join(", ")}\n  Export one for each in \`simulation.hosts\`.`,
    excused > 0 &&
    `Not reported: ${counted(excused, "reply", "replies")} of 5xx that an injected fault explains.`,
  ].filter(Boolean).join("\n\n");
}

async function simulate(file: string, flags: Flags): Promise<void> {
  if (!existsSync(file) || statSync(file).isDirectory()) {
    throw new Error(`Cannot read ${file}: there is no such file`);
  }
  const { seeds, steps, faults, replay, html, json, verbose } = flags;
  if (html) mkdirSync(html, { recursive: true });
  const stop = new AbortController();
  const interrupt = (): void => stop.abort();
  const commands: string[] = [];
  const startMs = systemClock.monotonic();

  function onFinding(finding: Finding): void {
    const command = replayCommand(file, finding, flags);
    const number = commands.push(command);
    const page = html && join(html, `finding-${number}.html`);
    try {
      if (page) writeFileSync(page, finding.toHtml(command));
    } catch (error) {
      printError(`Cannot write ${page}: ${messageOf(error)}`);
    }
    if (json) return;
    const [title, ...rest] = String(finding).split("\n").map(printable);
    clearProgress();
    const lines = [paint("red", `${number}. ${title}`), ...rest, ...page ? [`Page: ${page}`] : []];
    print(`${lines.join("\n")}\nReplay: ${command}\n`);
  }

  process.once("SIGINT", interrupt);
  const report = await explore(file, {
    ...{ seeds, steps, maxConcurrency: flags.concurrency, faults, replay, verbose, onFinding },
    onProgress: replay === undefined ? (progress) => showProgress(progress, seeds) : undefined,
    signal: stop.signal,
  }).finally(() => {
    process.off("SIGINT", interrupt);
    clearProgress();
  });

  // A search that never got into the app has shown nothing.
  const tested = replay !== undefined || report.routes.some(({ reached }) => reached);
  process.exitCode = report.findings.length > 0 || !tested ? 1 : stop.signal.aborted ? 130 : 0;
  if (json) {
    const findings = report.findings.map(({ error: _, ...finding }, at) => ({
      ...finding,
      command: commands[at],
    }));
    return await printJson({ ...report, findings });
  }
  const seconds = (systemClock.monotonic() - startMs) / 1000;
  const verdict = tested ? counted(report.findings.length, "finding") : "Nothing was tested";
  if (replay !== undefined) return await print(`${verdict} in the replay.`);
  await print(
    `${coverageText(report)}\n\n${verdict} in ${counted(report.seeds, "seed")}, with ` +
      `${counted(report.requests, "request")} and ${counted(report.crashes, "crash", "crashes")} ` +
      `(${(report.seeds / seconds).toFixed(1)} seeds a second).`,
  );
}

/** Defines `keelson sim`. */
export function define(command: Command): void {
  command
    .argument("<file>", "a module that exports a hono app")
    .option("--seeds <count>", "how many runs", wholeNumber, 100)
    .option("--steps <count>", "requests in a run", wholeNumber, 40)
    .option("--concurrency <count>", "requests that start together", wholeNumber, CONCURRENCY)
    .option("--no-faults", "lose no message, fail no query and never crash the app")
    .option("--replay <token>", "run the requests of one finding again")
    .option("--html <folder>", "save each finding's timeline there as a page")
    .option("--json", "print the report as JSON")
    .option("--verbose", "show what the app writes to the console")
    .action(simulate);
}
