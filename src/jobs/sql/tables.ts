import { type Clock, KeelsonError, systemClock } from "../../core/mod.ts";
import { type AnyDatabase, type MigrationFiles, Migrator, type Row } from "../../db/mod.ts";
import type { JobStatement } from "../records.ts";

/** What differs between the databases, in statements that are otherwise the same. */
export interface Dialect {
  /** The migrations of each sequence, in the order in which they run. */
  sequences: Record<string, MigrationFiles>;
  /** The database's own time, in the type of the time columns. */
  now: string;
  /** Makes such a time from milliseconds. */
  timeOf(ms: string): string;
  /** Makes whole milliseconds from such a time. */
  msOf(time: string): string;
  /** The column `errors`, as JSON text. */
  errors: string;
  /** Ends a `select` that should not wait for rows which others hold. */
  skipLocked: string;
  /** A condition on the ids that a `select` gives, which is answered by the primary key. */
  idIn(query: string): string;
  /** Whether an error says that a table, a column or a function is not there. */
  isMissing(error: Row): boolean;
}

/** Stands for the time in a statement. */
export const NOW = "@now";

const SERIALIZATION_FAILURE = "40001";
const SERIALIZATION_TRIES = 5;

export function isSerializationFailure(error: unknown): boolean {
  return (error as Row | undefined)?.code === SERIALIZATION_FAILURE;
}

function notMigrated(cause?: unknown): KeelsonError {
  const message = "The jobs tables are missing or out of date. Call migrate() on the queue, " +
    "or run: keelson jobs migrate";
  return new KeelsonError("JOBS_NOT_MIGRATED", message, { cause });
}

/** The jobs tables of one database: their migrations, and the running of statements on them. */
export class Tables {
  readonly db: AnyDatabase;
  readonly dialect: Dialect;
  /** The time in milliseconds, for a statement. */
  readonly nowMs: string;
  /** It is on another machine, or may be, and so has the only clock that all instances share. */
  readonly hasServer: boolean;
  readonly #clock: Clock | undefined;

  constructor(db: AnyDatabase, dialect: Dialect, clock: Clock) {
    this.db = db;
    this.dialect = dialect;
    this.nowMs = dialect.msOf(NOW);
    const isFile = db.dialect === "sqlite" && db.supportsTransactions;
    this.hasServer = db.driver.mode !== "embedded" && !isFile;
    // The database reads the real time itself, after any wait for its connection or its lock.
    this.#clock = this.hasServer || clock === systemClock ? undefined : clock;
  }

  /** The time, unless it is the database's own. */
  get givenMs(): number | undefined {
    return this.#clock && Math.floor(this.#clock.now());
  }

  /** Fills in {@linkcode NOW}. */
  statement(sql: string, ...params: unknown[]): JobStatement {
    const { givenMs, dialect } = this;
    if (givenMs === undefined || !sql.includes(NOW)) {
      return { sql: sql.replaceAll(NOW, dialect.now), params };
    }
    const now = dialect.timeOf(`$${params.length + 1}`);
    return { sql: sql.replaceAll(NOW, () => now), params: [...params, givenMs] };
  }

  all<Result = Row>(text: string, ...values: unknown[]): Promise<Result[]> {
    const { sql, params } = this.statement(text, ...values);
    return this.#persist(() => this.db.all<Result>(sql, params));
  }

  /** Runs a statement, and says how many rows it changed. */
  async change(text: string, ...values: unknown[]): Promise<number> {
    const { sql, params } = this.statement(text, ...values);
    return (await this.#persist(() => this.db.exec(sql, params))).affectedRows;
  }

  /** Runs statements as one, and gives the rows of each. */
  async batch(statements: JobStatement[]): Promise<Row[][]> {
    return (await this.db.batch!(statements).catch(this.explain)).map(({ rows }) => rows);
  }

  readonly explain = (error: unknown): never => {
    throw error instanceof Error && this.dialect.isMissing(error as unknown as Row)
      ? notMigrated(error)
      : error;
  };

  async migrate(): Promise<void> {
    for (const migrator of await this.#behind()) await migrator.up();
  }

  async check(): Promise<void> {
    if ((await this.#behind()).length > 0) throw notMigrated();
  }

  /** Where the default isolation is serializable, a statement on its own can fail and be repeated. */
  async #persist<Value>(run: () => Promise<Value>): Promise<Value> {
    for (let tries = 1;; tries++) {
      try {
        return await run();
      } catch (error) {
        const repeatable = isSerializationFailure(error) && !this.db.inTransaction;
        if (!repeatable || tries === SERIALIZATION_TRIES) this.explain(error);
      }
    }
  }

  async #behind(): Promise<Migrator[]> {
    const behind: Migrator[] = [];
    for (const [sequence, files] of Object.entries(this.dialect.sequences)) {
      const migrator = new Migrator({ db: this.db, files, sequence });
      const { version, migrations, problems } = await migrator.status();
      if (problems.some(({ kind }) => kind === "missing")) {
        const message = `The jobs tables are at version ${version}, which needs a newer Keelson`;
        throw new KeelsonError("MIGRATION_CONFLICT", message);
      }
      if (migrations.some(({ state }) => state !== "applied")) behind.push(migrator);
    }
    return behind;
  }
}
