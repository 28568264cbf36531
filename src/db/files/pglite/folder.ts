import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { KeelsonError } from "../../../core/mod.ts";

/** It is in the folder from before the first start until that has succeeded. */
const UNFINISHED = ".keelson-first-start";
const REMAINS = ".keelson-remains";
const POSTGRES_ENTRY = /^(?:pg_\w+(?:\.conf)?|base|global|postgresql(?:\.auto)?\.conf)$/;

/**
 * Makes sure that a locked folder holds a database or nothing, and returns the function to call
 * once PGlite has started in it.
 */
export function prepareFolder(folder: string): () => void {
  const has = (...path: string[]): boolean => existsSync(join(folder, ...path));
  if (has("PG_VERSION") && !has(UNFINISHED)) return () => {};
  const names = readdirSync(folder).filter((name) => !name.startsWith("."));
  // A first start that left no mark is known by what it had not yet written.
  const cutShort = has(UNFINISHED) ||
    (!has("global", "pg_control") && names.every((name) => POSTGRES_ENTRY.test(name)));
  if (!cutShort) {
    throw new KeelsonError("DATABASE_UNAVAILABLE", `${folder} holds other files, not a database`);
  }
  writeFileSync(join(folder, UNFINISHED), "");
  if (names.length > 0) {
    // They hold no one's data, but are set aside all the same.
    rmSync(join(folder, REMAINS), { recursive: true, force: true });
    mkdirSync(join(folder, REMAINS));
    for (const name of names) renameSync(join(folder, name), join(folder, REMAINS, name));
  }
  return () => rmSync(join(folder, UNFINISHED), { force: true });
}
