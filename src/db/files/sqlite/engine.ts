import process from "node:process";
import type { DatabaseSync } from "node:sqlite";
import { KeelsonError } from "../../../core/mod.ts";
import type { Row } from "../../driver.ts";

const SQLITE_BUSY = 5;

/** `node:sqlite` is asked for only here, so that no bundler has to resolve it. */
export function sqliteEngine(): typeof DatabaseSync | undefined {
  // Workers have a module of that name, with nothing behind it.
  if (globalThis.navigator?.userAgent === "Cloudflare-Workers") return undefined;
  return process.getBuiltinModule?.("node:sqlite")?.DatabaseSync;
}

export function openEngine(path: string): DatabaseSync {
  const Engine = sqliteEngine();
  if (Engine) return new Engine(path);
  throw new KeelsonError(
    "PACKAGE_MISSING",
    "This runtime has no node:sqlite. Upgrade Deno or Bun; on Workers, use d1(env.DB)",
  );
}

/** Whether another connection holds the lock that a statement needed. */
export function isBusy(error: unknown): boolean {
  return (Number((error as Row | undefined)?.errcode) & 0xff) === SQLITE_BUSY;
}
