import { type Command, InvalidArgumentError, Option } from "commander";
import { type LoadReport, mergeReports, parseReport, type Shard } from "../load/mod.ts";
import { readInput } from "./input.ts";
import { checkOutputs, deliver, type OutputFlags } from "./load/outputs.ts";
import { type RunFlags, runPlan, runScript } from "./load/run.ts";
import { isScript, loadScript, type Script } from "./load/script.ts";

const MAX_REPORT_BYTES = 64 * 2 ** 20;
const EXIT_CODES =
  "\nExit code: 0 if the run passed, 2 if a threshold failed, 1 for anything else.";

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Write it as 2/8; the first of 8 shards is 1/8.");
}

function parseTime(text: string): number {
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Number(text) * 1000;
  // Without a zone, machines could take the same text for different moments.
  const ms = /^\d{4}-\d\d-\d\d[T ].*(Z|[+-]\d\d:?\d\d)$/i.test(text) ? Date.parse(text) : NaN;
  if (!Number.isNaN(ms)) return ms;
  throw new InvalidArgumentError(
    "Give Unix seconds, or a time with its zone: 2030-01-31T14:00:00Z.",
  );
}

function withReportFlags(command: Command): Command {
  return command
    .option("--json", "print the report as JSON")
    .option("--out <file>", "write the JSON report")
    .option("--html <file>", "write the report as one web page")
    .addHelpText("after", EXIT_CODES);
}

async function merge(files: string[], flags: OutputFlags): Promise<void> {
  checkOutputs(flags, files);
  const reports: LoadReport[] = [];
  for (const file of files) {
    reports.push(parseReport(await readInput(file, MAX_REPORT_BYTES), { file }));
  }
  if (flags.reportPath !== undefined && !reports[0].modules) {
    throw new Error("--report-path is for the reports of scripts, not plans");
  }
  await deliver(await mergeReports(reports), flags);
}

/** `keelson load run` and `keelson load merge`. */
export function define(command: Command, args: readonly string[]): void {
  let script: Script | undefined;
  const run = withReportFlags(command.command("run"))
    .summary("run a YAML plan, or a script of modules")
    .description("Run a YAML plan, or a script of modules. After a script, --help lists its flags.")
    .argument("<file>", "a plan (.yaml, or - for standard input) or a script (.ts, .js)")
    .option("--hlog <file>", "write each second's latencies as an HdrHistogram log")
    .option("-i, --interactive", "show live figures for each operation")
    .option("--shard <n/count>", "send only this share of the arrivals, such as 2/8", parseShard)
    .option("--start-at <time>", "wait until this time, in ISO 8601 or Unix seconds", parseTime)
    .helpOption("-h, --help", "show this help")
    .optionsGroup("For a plan:")
    .option("--url <url>", "send to this URL in place of the plan's")
    .addOption(
      new Option("--transport <kind>", "how to send (default: socket)").choices([
        "socket",
        "fetch",
      ]),
    )
    .option("--ca <file>", "trust these PEM certificates")
    .optionsGroup("For a script:")
    .option("-d, --duration <time>", "how long to run (default: 5m)")
    .option("-r, --report-path <file>", "write the YAML report (default: report.yaml)")
    .action((file: string, flags: RunFlags) =>
      script ? runScript(file, script, flags) : runPlan(file, flags)
    );

  // A script's flags are only known once it is imported, which must come before they are parsed.
  command.hook("preSubcommand", async (_, chosen) => {
    const [file = ""] = chosen === run ? run.parseOptions(args.slice(1)).operands : [];
    if (isScript(file)) script = await loadScript(file, run);
  });

  withReportFlags(command.command("merge"))
    .description("combine the JSON reports of all shards, and judge the whole")
    .argument("<reports...>", "the files that each shard wrote with --out")
    .option("-r, --report-path <file>", "write the YAML report of a script")
    .action(merge);
}
