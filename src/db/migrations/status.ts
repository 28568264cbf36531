import type { Recorded } from "./history.ts";
import type { Migration } from "./parse.ts";

/** One migration, known from its file, from the database or from both. */
export interface MigrationInfo {
  /** The number that its file name starts with. */
  version: number;
  /** The rest of its file name. */
  name: string;
  /** `partial` means that it failed midway outside a transaction. */
  state: "pending" | "applied" | "partial";
  /** When it was applied. */
  appliedAtMs?: number;
}

/** A disagreement between the files and the database. */
export interface MigrationProblem {
  /** All but `missing` stop `up()`, and `allowGaps` lets a `gap` through. */
  kind: "edited" | "gap" | "missing" | "partial";
  /** The migration that it concerns. */
  version: number;
  /** What is wrong, and what to do about it. */
  message: string;
}

/** What {@linkcode Migrator.status} found. */
export interface MigrationStatus {
  /** The highest version that is fully applied, or 0. */
  version: number;
  /** Every migration, in order. */
  migrations: MigrationInfo[];
  /** Whatever needs attention. */
  problems: MigrationProblem[];
  /** The files and folders that are passed over, if there are any. */
  ignored?: string[];
  /** Why `up()` would refuse, if another tool has migrated the database and needs a baseline. */
  needsBaseline?: string;
}

/** Numbers from here on are dates or times, which are not expected to be consecutive. */
export const FIRST_TIMESTAMP = 10_000_000;

function recordProblem(record: Recorded, migration?: Migration): MigrationProblem | undefined {
  const { version, name } = record;
  const file = migration?.up.file ?? `${version}_${name}`;
  if (record.partial) {
    const message = `${file} stopped midway. Finish or undo it by hand, then mark version ` +
      `${version} as applied or pending`;
    return { kind: "partial", version, message };
  }
  if (!migration) {
    return { kind: "missing", version, message: `${file} is applied but has no file` };
  }
  if (migration.checksum === record.checksum) return undefined;
  const message = `${file} was edited after it was applied. Restore it, or accept the edit by ` +
    `marking version ${version} as applied`;
  return { kind: "edited", version, message };
}

function gapProblem(
  { version, up }: Migration,
  previous: number | undefined,
  latest: number,
): MigrationProblem | undefined {
  if (version < latest) {
    const message = `There is a gap: ${up.file} is pending, but version ${latest} is applied`;
    return { kind: "gap", version, message };
  }
  if (previous === undefined || version === previous + 1 || version >= FIRST_TIMESTAMP) return;
  const message = `There is a gap: ${up.file} follows version ${previous}, with no ${previous + 1}`;
  return { kind: "gap", version, message };
}

/** Sets the files against the records, both in order. */
export function statusOf(migrations: Migration[], records: Recorded[]): MigrationStatus {
  const files = new Map(migrations.map((migration) => [migration.version, migration]));
  const applied = new Map(records.map((record) => [record.version, record]));
  const versions = [...new Set([...files.keys(), ...applied.keys()])].sort((a, b) => a - b);
  const latest = records.findLast(({ partial }) => !partial)?.version ?? 0;
  const status: MigrationStatus = { version: latest, migrations: [], problems: [] };
  for (const [index, version] of versions.entries()) {
    const [file, record] = [files.get(version), applied.get(version)];
    const problem = record
      ? recordProblem(record, file)
      : gapProblem(file!, versions[index - 1], latest);
    if (problem) status.problems.push(problem);
    status.migrations.push({
      version,
      name: (file ?? record)!.name,
      state: !record ? "pending" : record.partial ? "partial" : "applied",
      ...record && { appliedAtMs: record.appliedAtMs },
    });
  }
  return status;
}
