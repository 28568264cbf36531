import { randomUUID } from "node:crypto";
import { realpath, rename, rm, writeFile } from "node:fs/promises";
import process from "node:process";
import type { Command } from "commander";
import {
  CidrMap,
  CidrSet,
  IpAddress,
  type ListProblem,
  listToSet,
  parseList,
  setRanges,
} from "../cidr/mod.ts";
import { hasCode, messageOf } from "../core/mod.ts";
import { alignColumns, describeValue } from "../internal/mod.ts";
import { readInput } from "./input.ts";
import { print, printJson, printWarning } from "./terminal.ts";

const MAX_LIST_BYTES = 256 * 1024 * 1024;
const MAX_PRINTED_PROBLEMS = 20;

interface Flags {
  json?: boolean;
  strict?: boolean;
}

interface List {
  entries: string[];
  exceptions: string[];
  allows: boolean;
  problems: (ListProblem & { file: string })[];
}

/** Reads a list, warning of its bad lines. One with no entries is an error. */
function readList(file: string, bytes: Uint8Array, { strict }: Flags): List {
  const { entries, exceptions, kind, problems } = parseList(bytes);
  const cause = entries.length === 0 ? problems.pop() : undefined;
  for (const { line, message } of problems.slice(0, MAX_PRINTED_PROBLEMS)) {
    printWarning(`${file}:${line}: ${message}`);
  }
  const unprinted = problems.length - MAX_PRINTED_PROBLEMS;
  if (unprinted > 0) printWarning(`${file}: ${unprinted} more problems, which --json lists`);
  if (cause) throw new Error(`${file}: ${cause.message}`);
  if (strict && problems.length > 0) throw new Error(`${file} has lines that cannot be read`);
  const allows = kind === "allow";
  if (allows) printWarning(`${file} has only allow rules, so what it lists is what it allows`);
  return {
    entries,
    exceptions,
    allows,
    problems: problems.map((problem) => ({ file, ...problem })),
  };
}

/** What matches an address: the narrowest entry, or `null` in a saved set, which keeps none. */
type Matcher = (address: string) => string | null | undefined;

async function readMatcher(file: string, flags: Flags): Promise<[Matcher, List["problems"]]> {
  const bytes = await readInput(file, MAX_LIST_BYTES);
  if (String.fromCharCode(...bytes.subarray(0, 4)) === "KCDR") {
    const set = CidrSet.fromBytes(bytes);
    return [(address) => set.has(address) ? null : undefined, []];
  }
  const { entries, exceptions, problems } = readList(file, bytes, flags);
  const map = new CidrMap<string | undefined>([
    ...entries.map((entry) => [entry, entry] as const),
    ...exceptions.map((entry) => [entry, undefined] as const),
  ]);
  return [(address) => map.get(address), problems];
}

async function check(
  file: string,
  addresses: string[],
  flags: Flags & { exitCode?: boolean },
): Promise<void> {
  const bad = addresses.find((address) => !IpAddress.parse(address));
  if (bad !== undefined) {
    const padded = /^[\d.]+$/.test(bad) && /\b0\d/.test(bad);
    const hint = padded ? ": some programs read a leading zero as octal" : "";
    throw new Error(`${describeValue(bad)} is not an IP address${hint}`);
  }
  const [match, problems] = await readMatcher(file, flags);
  const results = addresses.map((address) => {
    const entry = match(address);
    return { address, listed: entry !== undefined, entry: entry ?? null };
  });
  if (flags.exitCode && results.some(({ listed }) => !listed)) process.exitCode = 2;
  if (flags.json) return await printJson({ results, problems });
  const rows = results.map(({ address, listed, entry }) => {
    return [address, listed ? "listed" : "not listed", entry ?? ""];
  });
  await print(alignColumns(rows));
}

/** A service that loads the file meanwhile gets the old one or the new, never a part. */
async function replaceFile(path: string, bytes: Uint8Array): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    await writeFile(draft, bytes);
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => {});
    const reason = hasCode(cause, "ENOENT")
      ? "its folder does not exist"
      : hasCode(cause, "EISDIR")
      ? "it is a folder"
      : messageOf(cause);
    throw new Error(`Cannot write ${path}: ${reason}`, { cause });
  }
}

async function compile(files: string[], flags: Flags & { out: string }): Promise<void> {
  const resolved = (path: string): Promise<string> => realpath(path).catch(() => path);
  const out = await resolved(flags.out);
  const lists: List[] = [];
  for (const file of files) {
    if (await resolved(file) === out) throw new Error(`--out would overwrite the list ${file}`);
    lists.push(readList(file, await readInput(file, MAX_LIST_BYTES), flags));
  }
  const allowing = files.filter((_, at) => lists[at].allows);
  if (allowing.length > 0 && allowing.length < files.length) {
    throw new Error(`${allowing[0]} is an allow list and the others are not, so compile it apart`);
  }
  const set = new CidrSet(
    lists.flatMap((list) => list.exceptions.length > 0 ? setRanges(listToSet(list)) : list.entries),
  );
  const bytes = set.toBytes();
  await replaceFile(out, bytes);
  const problems = lists.flatMap((list) => list.problems);
  await (flags.json
    ? printJson({ out: flags.out, entries: set.size, bytes: bytes.length, problems })
    : print(`Wrote ${set.size} entries to ${flags.out} (${bytes.length} bytes)`));
}

/** Adds `keelson ip check` and `keelson ip compile`. */
export function define(command: Command): void {
  const subcommand = (name: string, summary: string): Command =>
    command.command(name).description(summary)
      .option("--strict", "fail if a line cannot be read")
      .option("--json", "print JSON");
  subcommand("check", "say which entry of a list matches each address")
    .argument("<list>", "a list or a saved set, or - for standard input")
    .argument("<address...>", "IPv4 or IPv6 addresses")
    .option("--exit-code", "exit with 2 if an address is not listed")
    .action(check);
  subcommand("compile", "save lists as one set, for CidrSet.fromBytes")
    .argument("<list...>", "lists, or - for standard input")
    .requiredOption("-o, --out <file>", "where to write the saved set")
    .action(compile);
}
