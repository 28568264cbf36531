import { type Command, Option } from "commander";
import { formatDuration } from "../core/mod.ts";
import {
  type Job,
  type JobCounts,
  type JobFilter,
  type JobLimits,
  JobQueue,
  type JobState,
  sqlJobs,
  type StoredError,
  type StoredLimits,
} from "../jobs/mod.ts";
import { alignColumns, printable, splitLines } from "../internal/mod.ts";
import {
  databaseCommand,
  type DatabaseFlags,
  formatTime,
  wholeNumber,
  withDatabase,
} from "./database.ts";
import { print, printJson } from "./terminal.ts";

interface Flags extends DatabaseFlags, JobFilter, JobLimits {
  state?: JobState;
  page?: number;
  size?: number;
  all?: boolean;
  dead?: boolean;
  clear?: boolean;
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

function stateOf({ state, cancelled }: Pick<Job, "state" | "cancelled">): string {
  return cancelled ? `${state} (cancelled)` : state;
}

async function stats(queue: JobQueue): Promise<Report> {
  const all = await queue.stats();
  const row = (name: string, counts: JobCounts): (string | number)[] => [
    name,
    ...STATES.map((state) => counts[state]),
    formatDuration(Math.round(counts.longestWaitMs / 1000) * 1000),
  ];
  const head = ["QUEUE", ...STATES.map((state) => state.toUpperCase()), "LONGEST WAIT"];
  const rows = all.queues.map((
    counts,
  ) => [...row(counts.queue, counts), counts.paused ? "paused" : ""]);
  return [all, alignColumns([head, ...rows, row("(all)", all)], [1, 2, 3, 4, 5, 6])];
}

async function list(jobs: JobQueue, { state, name, queue, page, size }: Flags): Promise<Report> {
  const found = await jobs.list({ state, name, queue, page, size });
  if (found.total === 0) return [found, "No jobs."];
  const rows = found.items.map(({ error = "", ...job }) => [
    job.id,
    job.name,
    job.queue,
    stateOf(job),
    `${job.attempts}/${job.maxAttempts}`,
    formatTime(job.runAtMs),
    error.length > ERROR_WIDTH ? `${error.slice(0, ERROR_WIDTH - 1)}…` : error,
  ]);
  const head = ["ID", "NAME", "QUEUE", "STATE", "ATTEMPTS", "DUE", "ERROR"];
  const foot = `Page ${found.page} of ${found.pages}, ${counted(found.total)}.`;
  return [found, `${alignColumns([head, ...rows], [0])}\n${foot}`];
}

/** An error's stack, and below it those of its cause and its members. */
function errorLines({ name, message, stack = "", cause, errors = [] }: StoredError): string[] {
  const frames = splitLines(stack).filter((line) => /^\s+at /.test(line));
  const nested = (label: string, error: StoredError): string[] =>
    errorLines(error).map((line, at) => at === 0 ? `  ${label} ${line}` : `  ${line}`);
  return [
    ...splitLines(`${name}: ${message}`),
    ...frames,
    ...errors.flatMap((member) => nested("including", member)),
    ...cause ? nested("caused by", cause) : [],
  ];
}

function describe(job: Job): Report {
  const fields = Object.entries({
    id: job.id,
    name: job.name,
    queue: job.queue,
    state: stateOf(job),
    priority: job.priority,
    attempts: `${job.attempts} of ${job.maxAttempts}`,
    "unique key": job.uniqueKey ?? "",
    "concurrency key": job.concurrencyKey ?? "",
    created: formatTime(job.createdAtMs),
    due: formatTime(job.runAtMs),
    finished: formatTime(job.finishedAtMs),
    error: job.error ?? "",
    payload: JSON.stringify(job.payload) ?? "",
    result: JSON.stringify(job.result) ?? "",
  });
  const failures = (job.errors ?? []).map((error) =>
    [`Attempt ${error.attempt} failed at ${formatTime(error.atMs)}`, ...errorLines(error)]
      .map(printable).join("\n")
  );
  return [
    job,
    [alignColumns(fields.filter(([, value]) => value !== "")), ...failures].join("\n\n"),
  ];
}

async function cancel(jobs: JobQueue, id: string): Promise<Report> {
  await jobs.cancel(id);
  const { state } = await jobs.get(id);
  const text = state === "running" ? `Told the worker of job ${id} to stop.` : "Cancelled 1 job.";
  return [{ cancelled: 1, state }, text];
}

async function setPaused(jobs: JobQueue, queue: string, paused: boolean): Promise<Report> {
  const known = (await jobs.stats()).queues.find((counts) => counts.queue === queue);
  await (paused ? jobs.pause(queue) : jobs.resume(queue));
  // A misspelt name would otherwise look like success.
  const text = paused
    ? `Paused the queue ${queue}${known ? "" : ", which has no jobs"}.`
    : known?.paused
    ? `Resumed the queue ${queue}.`
    : `The queue ${queue} was not paused.`;
  return [{ queue, paused }, printable(text)];
}

function limitsReport(all: StoredLimits[]): Report {
  if (all.length === 0) return [all, "No limits are stored. Those in the jobs' definitions apply."];
  const rows = all.map(({ name, concurrency = "", concurrencyPerKey = "", rate, perMs }) => [
    name,
    concurrency,
    concurrencyPerKey,
    rate === undefined ? "" : `${rate} per ${formatDuration(perMs!)}`,
  ]);
  return [all, alignColumns([["NAME", "CONCURRENCY", "PER KEY", "RATE"], ...rows], [1, 2])];
}

/** A limit that no flag names stays as it is. */
function limit(name: string, flags: Flags): Promise<void> {
  const { concurrency, concurrencyPerKey, rate, per, clear = false } = flags;
  if (clear === ((concurrency ?? concurrencyPerKey ?? rate ?? per) !== undefined)) {
    throw new Error("Give --concurrency, --concurrency-per-key or --rate, or else --clear");
  }
  return report(flags, async (jobs) => {
    const stored = (await jobs.limits()).find((limits) => limits.name === name);
    await jobs.setLimits(
      name,
      clear ? {} : {
        concurrency: concurrency ?? stored?.concurrency,
        concurrencyPerKey: concurrencyPerKey ?? stored?.concurrencyPerKey,
        rate: rate ?? stored?.rate,
        per: per ?? stored?.perMs,
      },
    );
    return limitsReport(await jobs.limits());
  });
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
export function define(command: Command): void {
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
  add("show <id>", "show one job, with its payload, result and errors")
    .action((id, flags) => report(flags, (jobs) => jobs.get(id).then(describe)));
  addFiltered("revive [id]", "give a dead job all its attempts again")
    .option("--all", "every dead job that was not cancelled")
    .action(revive);
  add("cancel <id>", "make an unfinished job dead, and stop it if it is running")
    .action((id, flags) => report(flags, (jobs) => cancel(jobs, id)));
  add("pause <queue>", "stop every worker from taking a queue's jobs")
    .action((queue, flags) => report(flags, (jobs) => setPaused(jobs, queue, true)));
  add("resume <queue>", "let a paused queue's jobs run again")
    .action((queue, flags) => report(flags, (jobs) => setPaused(jobs, queue, false)));
  add("limit <name>", "limit the jobs of one name on every worker, over their definition")
    .option("--concurrency <count>", "jobs that run at once", wholeNumber)
    .option("--concurrency-per-key <count>", "jobs that run at once with one key", wholeNumber)
    .option("--rate <count>", "attempts that start in any period", wholeNumber)
    .option("--per <duration>", "that period, such as 1m (default: 1s)")
    .option("--clear", "go back to the definition's limits")
    .action(limit);
  add("limits", "list the limits that were set with limit")
    .action((flags) => report(flags, (jobs) => jobs.limits().then(limitsReport)));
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
}
