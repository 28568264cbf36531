import { KeelsonError } from "../../core/mod.ts";
import { describeValue } from "../../internal/mod.ts";
import { Store, type StoreDriver } from "../../store/mod.ts";
import { type AnyDatabase, checkDatabase, dialectOf } from "../database.ts";
import { ignore } from "../driver.ts";
import { Migrator } from "../migrations/migrator.ts";
import { mysqlTable } from "./mysql.ts";
import { postgresTable } from "./postgres.ts";
import { sqliteTable } from "./sqlite.ts";
import type { StoreTable } from "./statements.ts";

const TABLES = { postgres: postgresTable, mysql: mysqlTable, sqlite: sqliteTable };
const SCAN_SIZE = 500;
/** A sweep removes more rows than the writes before it can have added. */
const WRITES_PER_SWEEP = 100;
const SWEEP_SIZE = 500;

class SqlStoreDriver implements StoreDriver {
  readonly #db: AnyDatabase;
  readonly #table: StoreTable;
  #migrated = false;
  #migrating: Promise<unknown> | undefined;
  #writesUntilSweep = 0;

  constructor(db: AnyDatabase) {
    this.#db = db;
    this.#table = TABLES[dialectOf(db)](db);
  }

  /** Merged updates would all run in the transaction of whoever came first. */
  get requestScoped(): boolean {
    return this.#db.driver.mode === "per-request" || this.#db.inSession;
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.#ready()).get(key);
  }

  async set(key: string, text: string, ttlMs: number | undefined): Promise<void> {
    return (await this.#readyToWrite()).set(key, text, ttlMs);
  }

  async delete(key: string): Promise<boolean> {
    return (await this.#ready()).delete(key);
  }

  async increment(key: string, amount: number, ttlMs: number | undefined): Promise<number> {
    const sum = await (await this.#readyToWrite()).increment(key, amount, ttlMs);
    if (sum === undefined) throw new TypeError(`${describeValue(key)} does not hold a counter`);
    return Number(sum);
  }

  async compareAndSet(...change: Parameters<StoreDriver["compareAndSet"]>): Promise<boolean> {
    return (await this.#readyToWrite()).compareAndSet(...change);
  }

  async *entries(prefix: string): AsyncIterable<[string, string]> {
    const table = await this.#ready();
    for (let from = prefix;;) {
      const rows = await table.scan(from, SCAN_SIZE);
      for (const { name, value } of rows) {
        if (!name.startsWith(prefix)) return;
        yield [name, value];
      }
      if (rows.length < SCAN_SIZE) return;
      // Keys hold no NUL, so this is the very next one.
      from = `${rows.at(-1)!.name}\x01`;
    }
  }

  async #ready(): Promise<StoreTable> {
    if (this.#migrated) return this.#table;
    const db = this.#db;
    const migrate = async (): Promise<unknown> => {
      const migrator = new Migrator({ db, files: this.#table.files, sequence: "keelson:store" });
      const { version, migrations, problems } = await migrator.status();
      if (problems.some(({ kind }) => kind === "missing")) {
        const message = `keelson_store is at version ${version}, which needs a newer Keelson`;
        throw new KeelsonError("MIGRATION_CONFLICT", message);
      }
      return migrations.every(({ state }) => state === "applied") || await migrator.up();
    };
    if (this.requestScoped) await migrate();
    else await (this.#migrating ??= migrate().finally(() => this.#migrating = undefined));
    // With no other connection to write on, the table was made in the caller's transaction, which
    // may yet be rolled back.
    this.#migrated =
      !(db.inTransaction && (db.driver.mode === "embedded" || dialectOf(db) === "sqlite"));
    return this.#table;
  }

  async #readyToWrite(): Promise<StoreTable> {
    const table = await this.#ready();
    if (--this.#writesUntilSweep < 0 && !this.#db.inTransaction) {
      const size = SWEEP_SIZE - this.#writesUntilSweep;
      this.#writesUntilSweep = WRITES_PER_SWEEP;
      await table.sweep(size).catch(ignore);
    }
    return table;
  }
}

/**
 * A `Store` in the table `keelson_store`, which it creates on first use. Expiry is judged by the
 * database's clock, and writes join the caller's transaction.
 *
 * @example
 * ```ts
 * import { sqlStore } from "@keelson/kit/db";
 * import { openDatabase } from "@keelson/kit/db/files";
 *
 * await using db = await openDatabase({ url: "sqlite::memory:" });
 * await sqlStore(db).set("greeting", "hello", { ttl: "1h" });
 * ```
 */
export function sqlStore<Value = unknown>(db: AnyDatabase): Store<Value> {
  return new Store(new SqlStoreDriver(checkDatabase(db)));
}
