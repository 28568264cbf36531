import type { StoreDriver } from "../../store/mod.ts";
import type { MigrationFiles } from "../migrations/parse.ts";

/** The statements of one dialect. */
export interface StoreTable extends Pick<StoreDriver, "get" | "set" | "delete" | "compareAndSet"> {
  files: MigrationFiles;
  /** The sum, or `undefined` if the key holds something else. */
  increment(key: string, amount: number, ttlMs: number | undefined): Promise<string | undefined>;
  /** Live entries from a key on, in byte order. */
  scan(from: string, limit: number): Promise<{ name: string; value: string }[]>;
  /** Deletes some expired rows. */
  sweep(limit: number): Promise<unknown>;
}
