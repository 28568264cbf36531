import { existsSync } from "node:fs";
import process from "node:process";
import { Argument, type Command } from "commander";
import { formatDuration } from "../core/mod.ts";
import { createMigration, readMigrations } from "../db/files/mod.ts";
import { type MigrationStatus, type MigrationStep, Migrator } from "../db/mod.ts";
import { alignColumns, printable } from "../internal/mod.ts";
import {
  databaseCommand,
  type DatabaseFlags,
  formatTime,
  wholeNumber,
  withDatabase,
} from "./database.ts";
import { paint, print, printJson, printWarning } from "./terminal.ts";

interface Flags extends DatabaseFlags {
  dir?: string;
  sequence?: string;
  allowGaps?: boolean;
  timeout?: string;
  to?: number;
  steps?: number;
  goose?: boolean;
}

const FOLDERS = ["migrations", "db/migrations", "prisma/migrations"];
const DIR_FLAG = ["--dir <folder>", `the migrations (default: ${FOLDERS.join(", ")})`] as const;

function folderOf({ dir }: Flags): string {
  return dir ?? FOLDERS.find((folder) => existsSync(folder)) ?? FOLDERS[0];
}

async function withMigrator<Value>(
  flags: Flags,
  ifAbsent: Parameters<typeof withDatabase>[1],
  work: (migrator: Migrator) => Promise<Value>,
  onStep?: (step: MigrationStep) => unknown,
): Promise<Value> {
  const files = await readMigrations(folderOf(flags));
  const { sequence, allowGaps, timeout } = flags;
  return await withDatabase(
    flags,
    ifAbsent,
    (db) => work(new Migrator({ db, files, sequence, allowGaps, timeout, onStep })),
  );
}

function warnOf({ problems, ignored = [], needsBaseline }: MigrationStatus): void {
  for (const file of ignored) printWarning(`${file} is not a migration, and is passed over`);
  for (const { message } of problems) printWarning(message);
  if (needsBaseline) printWarning(needsBaseline);
}

function move(direction: "up" | "down", flags: Flags): Promise<void> {
  const { to, steps, json } = flags;
  const verb = direction === "up" ? "applied" : "undone";
  const tell = ({ file, durationMs }: MigrationStep): Promise<void> =>
    print(`${paint("green", verb)} ${printable(file)} in ${formatDuration(Math.ceil(durationMs))}`);
  return withMigrator(flags, direction === "up" ? "create" : "refuse", async (migrator) => {
    const done = await (direction === "up" ? migrator.up({ to }) : migrator.down({ to, steps }));
    const status = await migrator.status();
    const { version, migrations, ignored } = status;
    warnOf(status);
    if (ignored && migrations.length === 0) {
      throw new Error(
        `Nothing in ${folderOf(flags)} is a migration. Name another folder with --dir`,
      );
    }
    if (json) return await printJson({ version, [verb]: done, ignored });
    await print(
      `${done.length === 0 ? "Nothing to do. " : ""}The database is at version ${version}.`,
    );
  }, json ? undefined : tell);
}

async function showStatus(flags: Flags): Promise<void> {
  const status = await withMigrator(flags, "imagine", (migrator) => migrator.status());
  if (status.problems.length > 0 || status.needsBaseline) process.exitCode = 1;
  if (flags.json) return await printJson(status);
  const rows = status.migrations.map((
    m,
  ) => [m.version, m.name, m.state, formatTime(m.appliedAtMs)]);
  await print(
    rows.length === 0
      ? `There are no migrations in ${folderOf(flags)}.`
      : alignColumns([["VERSION", "NAME", "STATE", "APPLIED"], ...rows], [0]),
  );
  warnOf(status);
}

async function mark(version: number, state: "applied" | "pending", flags: Flags): Promise<void> {
  await withMigrator(flags, "refuse", (migrator) => migrator.mark(version, state));
  await (flags.json
    ? printJson({ version, state })
    : print(`Marked version ${version} as ${state}.`));
}

async function baseline(version: number | undefined, flags: Flags): Promise<void> {
  await withMigrator(flags, "refuse", async (migrator) => {
    const recorded = await migrator.baseline(version);
    const status = await migrator.status();
    warnOf(status);
    if (flags.json) return await printJson({ version: status.version, recorded });
    const count = `${recorded.length} migration${recorded.length === 1 ? "" : "s"}`;
    await print(`Recorded ${count} as applied. The database is at version ${status.version}.`);
  });
}

async function create(words: string[], flags: Flags): Promise<void> {
  const files = await createMigration(folderOf(flags), words.join(" "), { goose: flags.goose });
  await (flags.json ? printJson({ files }) : print(files.join("\n")));
}

/** `keelson migrate`. */
export function define(command: Command): void {
  const add = (usage: string, summary: string): Command =>
    databaseCommand(command, usage, summary).option(...DIR_FLAG)
      .option("--sequence <name>", "the series of versions that the folder holds (default: app)");
  const gaps = ["--allow-gaps", "accept numbers that skip ahead or are behind"] as const;
  const timeout = ["--timeout <duration>", "the longest for one statement (default: 1h)"] as const;

  add("up", "apply the pending migrations")
    .option("--to <version>", "stop after this version", wholeNumber)
    .option(...gaps).option(...timeout)
    .action((flags) => move("up", flags));
  add("down", "undo the latest migration")
    .option("--steps <count>", "undo this many", wholeNumber)
    .option("--to <version>", "undo all after this version; 0 undoes everything", wholeNumber)
    .option(...timeout)
    .action((flags) => move("down", flags));
  add("status", "list the migrations; exits with 1 if they disagree with the database")
    .option(...gaps)
    .action(showStatus);
  add("mark", "record a version as applied or pending, without running it")
    .argument("<version>", "its number", wholeNumber)
    .addArgument(new Argument("<state>", "what to record").choices(["applied", "pending"]))
    .action(mark);
  add("baseline", "record what the database has already, without running it")
    .argument(
      "[version]",
      "the last one that it has (default: as another tool recorded)",
      wholeNumber,
    )
    .action(baseline);
  command.command("create <name...>").description("write an empty migration with the next number")
    .option(...DIR_FLAG)
    .option("--goose", "write one file with goose's annotations")
    .option("--json", "print JSON")
    .action(create);
}
