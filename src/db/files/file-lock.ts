import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { isBusy, openEngine } from "./sqlite/engine.ts";

const TAKE = ["pragma busy_timeout = 0", "pragma journal_mode = memory", "begin immediate"];
/** A collected connection would drop its lock, so each is kept where a reload cannot reach it. */
const HELD = Symbol.for("keelson.fileLocks");

/**
 * Takes the operating system's lock on a file, and returns the function that frees it, or
 * `undefined` if it is held. It excludes processes, threads and other copies of this module alike,
 * and ends with its process. SQLite is the only way to such a lock that Deno and Bun share.
 */
export function tryLockFile(path: string): (() => void) | undefined {
  mkdirSync(dirname(path), { recursive: true });
  const engine = openEngine(path);
  try {
    // Not exec(), whose errors have no code on Deno.
    for (const sql of TAKE) engine.prepare(sql).all();
  } catch (error) {
    engine.close();
    if (isBusy(error)) return undefined;
    throw error;
  }
  const held = (globalThis as { [HELD]?: Set<object> })[HELD] ??= new Set();
  held.add(engine);
  return () => void (held.delete(engine) && engine.close());
}
