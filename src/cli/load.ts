import type { Command } from "commander";
import {
  parseLength,
  parseRate,
  parseShare,
  type RunFlags,
  withRunFlags,
  withTrafficFlags,
} from "./load/flags.ts";
import { runCommand } from "./load/run.ts";
import { compare, merge, redraw } from "./load/saved.ts";
import { isScript, loadScript, type Script } from "./load/script.ts";

const SOURCE = "a URL, a plan (.yaml, or - for standard input) or a script (.ts, .js)";

function withExitCodes(command: Command, passed: string, failed: string): Command {
  return command
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", `\nExit code: 0 if ${passed}, 2 if ${failed}, 1 for anything else.`);
}

function withOutputFlags(command: Command): Command {
  return command
    .option("--json", "print the report as JSON")
    .option("--out <file>", "write the JSON report")
    .option("--html <file>", "write the report as one web page");
}

function withReportFlags(command: Command): Command {
  return withOutputFlags(withExitCodes(command, "the run passed", "a threshold failed"))
    .option("--junit <file>", "write the thresholds as JUnit XML");
}

/** `keelson load` and its commands. */
export function define(command: Command, args: readonly string[]): void {
  let script: Script | undefined;
  const run = withTrafficFlags(withRunFlags(withReportFlags(command.command("run"))))
    .summary("load a URL, or run a plan or a script")
    .description(
      "Load a URL, or run a plan or a script. Flags replace what a plan says. After a script, --help lists its flags.",
    )
    .argument("<source>", SOURCE)
    .action((source: string, flags: RunFlags) => runCommand(source, flags, script, false));

  const capacity = withOutputFlags(
    withExitCodes(command.command("capacity"), "a rate passed", "none did"),
  )
    .description("search for the highest rate that meets the thresholds")
    .argument("<source>", SOURCE)
    .optionsGroup("Search:")
    .option("--from <rate>", "the first rate to try (default: 10)", parseRate)
    .option("--max <rate>", "the highest rate to try", parseRate)
    .option("--stage <time>", "how long to hold each rate (default: 10s)", parseLength)
    .option("--pause <time>", "the rest after a rate that failed (default: 2s)")
    .option("--precision <share>", "how close to get (default: 5%)", parseShare)
    .action((source: string, flags: RunFlags) => runCommand(source, flags, script, true));
  withTrafficFlags(capacity);

  // A script's flags are only known once it is imported, which must come before they are parsed.
  command.hook("preSubcommand", async (_, chosen) => {
    if (chosen !== run && chosen !== capacity) return;
    // A copy reads them first, or a flag that can be repeated would be gathered twice.
    const copy = chosen.createCommand().copyInheritedSettings(chosen);
    for (const { flags } of chosen.options) copy.option(flags);
    const [file = ""] = copy.parseOptions(args.slice(1)).operands;
    if (isScript(file)) script = await loadScript(file, chosen);
  });

  withExitCodes(command.command("compare"), "the second run is no worse", "it is")
    .description("say whether a second run is slower than a first, beyond noise")
    .argument("<before>", "the JSON report of the first run")
    .argument("<after>", "that of the second")
    .option("--tolerance <share>", "how much worse a figure may get (default: 10%)", parseShare)
    .option("--min-change <time>", "the least change in latency that counts (default: 0.5ms)")
    .option("--json", "print the comparison as JSON")
    .action(compare);

  withReportFlags(command.command("merge"))
    .description("combine the JSON reports of all shards, and judge the whole")
    .argument("<reports...>", "the files that each shard wrote with --out")
    .option("-r, --report-path <file>", "write the YAML report of a script")
    .action(merge);

  withReportFlags(command.command("report"))
    .description("show a saved JSON report again, or write it in another format")
    .argument("<report>", "a file that was written with --out")
    .option("-r, --report-path <file>", "write the YAML report of a script")
    .action(redraw);
}
