import { mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { hasCode, KeelsonError } from "../../core/mod.ts";

/** A file named after this process can also be left by an earlier one, as in a container. */
const openHere = new Set<string>();

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, "ESRCH");
  }
}

function inUse(folder: string, holder: string): KeelsonError {
  return new KeelsonError(
    "DATABASE_LOCKED",
    `The embedded database in ${folder} is open in ${holder}. ` +
      "Stop that first, or use a PostgreSQL server, which several can share",
  );
}

/**
 * Claims a PGlite folder, which two users would corrupt, and returns the function that frees it.
 * Each claimant writes its own file before it looks for others, so two can never both win.
 */
export function lockFolder(path: string): () => void {
  mkdirSync(path, { recursive: true });
  const folder = realpathSync(path);
  if (openHere.has(folder)) throw inUse(folder, "this process");
  const locks = `${folder}.lock`;
  const own = join(locks, String(process.pid));
  mkdirSync(locks, { recursive: true });
  writeFileSync(own, "");
  openHere.add(folder);
  function unlock(): void {
    openHere.delete(folder);
    rmSync(own, { force: true });
  }
  for (const pid of readdirSync(locks).map(Number)) {
    if (!(pid > 0) || pid === process.pid) continue;
    if (isAlive(pid)) {
      unlock();
      throw inUse(folder, `process ${pid}, according to ${locks}`);
    }
    rmSync(join(locks, String(pid)), { force: true });
  }
  return unlock;
}
