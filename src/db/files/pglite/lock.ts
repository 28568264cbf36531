import { mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { hasCode, KeelsonError } from "../../../core/mod.ts";
import { tryLockFile } from "../file-lock.ts";
import { sqliteEngine } from "../sqlite/engine.ts";

/** The text of a process's file, if that process also took the operating system's lock. */
const BACKED = "v2";

const openHere = new Set<string>();

/** All that a runtime with no `node:sqlite` can do. */
function tryLockHere(folder: string): (() => void) | undefined {
  if (openHere.has(folder)) return undefined;
  openHere.add(folder);
  return () => openHere.delete(folder);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, "ESRCH");
  }
}

function inUse(folder: string, pid: number | undefined): KeelsonError {
  const [holder, cure] = pid === process.pid
    ? ["this process", "Open it once and share it; across a hot reload, keep it on globalThis"]
    : [
      pid ? `process ${pid}, according to ${folder}.lock` : "another process",
      "Stop that first, or use SQLite or a PostgreSQL server, which several can share",
    ];
  const message = `The embedded database in ${folder} is open in ${holder}. ${cure}`;
  return new KeelsonError("DATABASE_LOCKED", message);
}

/**
 * Claims a PGlite folder, which two users would corrupt, and returns the function that frees it.
 * Release 0.1 knows only files named after processes, so those are written and heeded too.
 */
export function lockFolder(path: string): () => void {
  mkdirSync(path, { recursive: true });
  const folder = realpathSync(path);
  const fileOf = (name: string | number): string => join(`${folder}.lock`, String(name));
  const claimants = (): number[] => readdirSync(fileOf("")).map(Number).filter((pid) => pid > 0);
  const isBacked = sqliteEngine() !== undefined;
  mkdirSync(fileOf(""), { recursive: true });
  const free = isBacked ? tryLockFile(fileOf("held")) : tryLockHere(folder);
  if (!free) throw inUse(folder, claimants()[0]);
  const unlock = (): void => {
    rmSync(fileOf(process.pid), { force: true });
    free();
  };
  try {
    writeFileSync(fileOf(process.pid), isBacked ? BACKED : "");
    for (const pid of claimants().filter((pid) => pid !== process.pid)) {
      const isStale = isBacked && readFileSync(fileOf(pid), "utf8") === BACKED;
      if (!isStale && isAlive(pid)) throw inUse(folder, pid);
      rmSync(fileOf(pid), { force: true });
    }
    return unlock;
  } catch (error) {
    unlock();
    throw error;
  }
}
