import { type Command, Option } from "commander";
import { formatDuration } from "../core/mod.ts";
import {
  type Job,
  type JobCounts,
  type JobFilter,
  JobQueue,
  type JobState,
  sqlJobs,
} from "../jobs/mod.ts";
import { alignColumns } from "../internal/mod.ts";
import type { Define } from "./commands.ts";
import {
  databaseCommand,
  type DatabaseFlags,
  formatTime,
  wholeNumber,
  withDatabase,
} from "./database.ts";
import { print, printJson } from "./terminal.ts";

interface Flags extends DatabaseFlags, JobFilter {
  state?: JobState;
  page?: number;
  size?: number;
  all?: boolean;
  dead?: boolean;
  olderThan?: string;
}

/** What a subcommand has to say, for a program and for a person. */
type Report = [json: unknown, text: string];

const STATES = ["waiting", "delayed", "running", "completed", "dead"] as const;
const ERROR_WIDTH = 60;

async function report(
  flags: Flags,
  work: (queue: JobQueue) => Promise<Report>,
  ifAbsent: "create" | "refuse" = "refuse",
): Promise<void> {
  const [json, text] = await withDatabase(
    flags,
    ifAbsent,
    (db) => work(new JobQueue({ store: sqlJobs(db) })),
  );
  await (flags.json ? printJson(json) : print(text));
}

const counted = (count: number): string => `${count} job${count === 1 ? "" : "s"}`;

async function stats(queue: JobQueue): Promise<Report> {
  const all = await queue.stats();
  const row = (name: string, counts: JobCounts): (string | number)[] => [
    name,
    ...STATES.map((state) => counts[state]),
    formatDuration(Math.round(counts.longestWaitMs / 1000) * 1000),
  ];
  const head = ["QUEUE", ...STATES.map((state) => state.toUpperCase()), "LONGEST WAIT"];
  const rows = all.queues.map((counts) => row(counts.queue, counts));
  return [all, alignColumns([head, ...rows, row("(all)", all)], [1, 2, 3, 4, 5, 6])];
}

async function list(jobs: JobQueue, { state, name, queue, page, size }: Flags): Promise<Report> {
  const found = await jobs.list({ state, name, queue, page, size });
  if (found.total === 0) return [found, "No jobs."];
  const rows = found.items.map(({ error = "", ...job }) => [
    job.id,
    job.name,
    job.queue,
    job.state,
    `${job.attempts}/${job.maxAttempts}`,
    formatTime(job.runAtMs),
    error.length > ERROR_WIDTH ? `${error.slice(0, ERROR_WIDTH - 1)}…` : error,
  ]);
  const head = ["ID", "NAME", "QUEUE", "STATE", "ATTEMPTS", "DUE", "ERROR"];
  const foot = `Page ${found.page} of ${found.pages}, ${counted(found.total)}.`;
  return [found, `${alignColumns([head, ...rows], [0])}\n${foot}`];
}

function describe(job: Job): Report {
  const fields = Object.entries({
    id: job.id,
    name: job.name,
    queue: job.queue,
    state: job.state,
    priority: job.priority,
    attempts: `${job.attempts} of ${job.maxAttempts}`,
    "unique key": job.uniqueKey ?? "",
    created: formatTime(job.createdAtMs),
    due: formatTime(job.runAtMs),
    finished: formatTime(job.finishedAtMs),
    error: job.error ?? "",
    payload: JSON.stringify(job.payload) ?? "",
  });
  return [job, alignColumns(fields.filter(([, value]) => value !== ""))];
}

function revive(id: string | undefined, flags: Flags): Promise<void> {
  const { all = false, name, queue } = flags;
  if (id === undefined ? !all : all || name !== undefined || queue !== undefined) {
    throw new Error("Give a job's id, or else --all, which --name and --queue can narrow");
  }
  return report(flags, async (jobs) => {
    const revived =
      await (id === undefined ? jobs.reviveAll({ name, queue }) : jobs.revive(id).then(() => 1));
    return [{ revived }, `Revived ${counted(revived)}.`];
  });
}

async function cleanup(jobs: JobQueue, { dead, olderThan, name, queue }: Flags): Promise<Report> {
  const deleted = await jobs.cleanup({
    state: dead ? "dead" : "completed",
    olderThan,
    name,
    queue,
  });
  return [{ deleted }, `Deleted ${counted(deleted)}.`];
}

/** `keelson jobs`. */
export const define: Define = (command) => {
  const add = (usage: string, summary: string): Command => databaseCommand(command, usage, summary);
  const addFiltered = (usage: string, summary: string): Command =>
    add(usage, summary)
      .option("--name <name>", "only jobs of this name")
      .option("--queue <queue>", "only jobs in this queue");

  add("stats", "count the jobs of each queue").action((flags) => report(flags, stats));
  addFiltered("list", "list jobs, newest first")
    .addOption(new Option("--state <state>", "only jobs in this state").choices(STATES))
    .option("--page <number>", "which page (default: 1)", wholeNumber)
    .option("--size <count>", "jobs a page (default: 50)", wholeNumber)
    .action((flags) => report(flags, (jobs) => list(jobs, flags)));
  add("show <id>", "show one job, with its payload and error")
    .action((id, flags) => report(flags, (jobs) => jobs.get(id).then(describe)));
  addFiltered("revive [id]", "give a dead job all its attempts again")
    .option("--all", "every dead job")
    .action(revive);
  add("remove <id>", "delete a job that is not running").action((id, flags) =>
    report(flags, (jobs) => jobs.remove(id).then(() => [{ deleted: 1 }, "Deleted 1 job."]))
  );
  addFiltered("cleanup", "delete completed jobs")
    .option("--older-than <duration>", "spare those that finished more recently, such as 7d")
    .option("--dead", "delete dead jobs instead")
    .action((flags) => report(flags, (jobs) => cleanup(jobs, flags)));
  add("migrate", "create or upgrade the jobs tables").action((flags) =>
    report(
      flags,
      (jobs) => jobs.migrate().then(() => [{ migrated: true }, "The jobs tables are up to date."]),
      "create",
    )
  );
};
