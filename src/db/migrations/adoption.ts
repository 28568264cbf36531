// Taking over a database that another tool, or nobody, has migrated.
import { KeelsonError } from "../../core/mod.ts";
import type { AnyDatabase } from "../database.ts";
import type { SqlText } from "../driver.ts";
import { foreignHistories, type ForeignHistory, hasApplied } from "./foreign.ts";
import { History } from "./history.ts";
import type { Migration } from "./parse.ts";
import type { MigrationStatus } from "./status.ts";

/** Its one row has the latest version of another tool's at the time of the last baseline. */
const BASELINE = "keelson:baseline";

const conflict = (message: string): KeelsonError => new KeelsonError("MIGRATION_CONFLICT", message);
const latestOf = (histories: ForeignHistory[]): number =>
  histories.flatMap(({ versions = [] }) => versions).reduce((a, b) => Math.max(a, b), 0);

function commandFor(sequence: string): string {
  return `keelson migrate baseline${sequence === "app" ? "" : ` --sequence ${sequence}`}`;
}

/** Why the pending migrations must not run yet, if another tool may have run them already. */
export async function unadoptedHistory(
  db: AnyDatabase,
  sequence: string,
  { migrations }: MigrationStatus,
): Promise<string | undefined> {
  const pending = migrations.filter(({ state }) => state === "pending").map((m) => m.version);
  if (pending.length === 0 || sequence.startsWith("keelson:")) return undefined;
  const histories = await foreignHistories(db);
  if (histories.length === 0) return undefined;
  const [baseline] = await new History(db, BASELINE).read();
  const isFirst = pending.length === migrations.length;
  const isSettled = !isFirst || (await new History(db, "app").read()).length > 0;
  const found = histories.find((history) => {
    const overlap = pending.filter((version) => hasApplied(history, version));
    // The other tool may have been run again since.
    if (baseline) return history.versions && overlap.some((version) => version > baseline.version);
    if (!isSettled) return sequence === "app" || overlap.length > 0;
    // An adoption by hand may have stopped short. An unrelated history has versions with no file.
    const isOurs = history.versions?.every((version) =>
      migrations.some((m) => m.version === version)
    );
    return sequence === "app" && isOurs && overlap.length > 0;
  });
  if (!found) return undefined;
  const command = commandFor(sequence);
  const adopt = found.versions
    ? `Run "${command}" to take over its history`
    : `Run "${command} VERSION" with the last version that it applied`;
  return `This database has been migrated by ${found.tool} (see the table ${found.table}), and ` +
    `the same migrations must not run twice. ${adopt}, or "${command} 0" if these files are ` +
    "all new. In code, that is Migrator.baseline()";
}

function appliedElsewhere(histories: ForeignHistory[], files: Migration[]): Migration[] {
  const byHand = "Give the last version that the database has, as in: migrate baseline 12";
  if (histories.length === 0) throw conflict(`No other tool's history was found. ${byHand}`);
  if (histories.length > 1) {
    throw conflict(
      `Both ${histories[0].table} and ${histories[1].table} hold a history. ${byHand}`,
    );
  }
  const [history] = histories;
  const { tool, table, versions, unfinished } = history;
  if (!versions) throw conflict(`The history of ${tool} in ${table} cannot be read. ${byHand}`);
  if (unfinished !== undefined) {
    throw conflict(`${tool} stopped midway in version ${unfinished}. Repair it by hand. ${byHand}`);
  }
  const unknown = versions.find((version) => !files.some((file) => file.version === version));
  if (unknown !== undefined) {
    throw conflict(`${tool} applied version ${unknown}, which has no file here. ${byHand}`);
  }
  return files.filter(({ version }) => hasApplied(history, version));
}

/** The files that the database has already, and the writes that note the other tools as dealt with. */
export async function planBaseline(
  db: AnyDatabase,
  files: Migration[],
  upTo: number | undefined,
): Promise<{ applied: Migration[]; notes: SqlText[] }> {
  const histories = await foreignHistories(db);
  const applied = upTo === undefined
    ? appliedElsewhere(histories, files)
    : files.filter(({ version }) => upTo > 0 && version <= upTo);
  if (histories.length === 0) return { applied, notes: [] };
  const history = new History(db, BASELINE);
  const stale = (await history.read()).map(({ version }) => history.removal(version));
  const note = { version: latestOf(histories), name: histories[0].tool, checksum: "v1:" };
  return { applied, notes: [...stale, history.addition(note, false)] };
}
