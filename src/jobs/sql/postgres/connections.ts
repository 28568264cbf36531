// Workers keep connections of the pool for heartbeats and notifications, but never more than half.
import type { AnyDatabase } from "../../../db/mod.ts";

const kept = new WeakMap<object, number>();

function poolSize({ driver }: AnyDatabase): number {
  return driver.mode === "pool" ? driver.health?.().max ?? Infinity : Infinity;
}

function canKeep(db: AnyDatabase): boolean {
  return (kept.get(db.driver) ?? 0) + 1 <= poolSize(db) / 2;
}

/** Counts one more connection as kept, if the pool can spare it, and returns what undoes that. */
export function keepConnection(db: AnyDatabase): (() => void) | undefined {
  const count = (change: number): void =>
    void kept.set(db.driver, (kept.get(db.driver) ?? 0) + change);
  if (!canKeep(db)) return undefined;
  count(1);
  return () => count(-1);
}

/** Whether a statement would get a connection of the pool without waiting for another's. */
export function hasSpareConnection({ driver }: AnyDatabase): boolean {
  const pool = driver.mode === "pool" ? driver.health?.() : undefined;
  return pool !== undefined && pool.idle + pool.max - pool.open > pool.waiting;
}

export function shortageOf(db: AnyDatabase): string | undefined {
  if (canKeep(db)) return undefined;
  return `With maxConnections at ${
    poolSize(db)
  }, the job worker has no connection of its own, so ` +
    "a transaction that outlasts the lease can cost running jobs theirs. Allow 2 connections for " +
    "each started queue, or 4 to be woken at once";
}
