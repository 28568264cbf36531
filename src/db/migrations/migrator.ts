import {
  type Clock,
  type Duration,
  KeelsonError,
  type Logger,
  messageOf,
  NotFoundError,
  silentLogger,
  systemClock,
} from "../../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOneOf,
  checkOptions,
  checkText,
  mustBe,
  parseDuration,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { type AnyDatabase, checkDatabase, dialectOf } from "../database.ts";
import { ignore } from "../driver.ts";
import { planBaseline, unadoptedHistory } from "./adoption.ts";
import { History } from "./history.ts";
import { whileLocked } from "./lock.ts";
import { type Migration, type MigrationFiles, parseMigrations, passedOver } from "./parse.ts";
import { planStep, type Step } from "./script.ts";
import { type MigrationProblem, type MigrationStatus, statusOf } from "./status.ts";
import { StepRun } from "./step.ts";

/** Options for {@linkcode Migrator}. */
export interface MigratorOptions {
  /** The database to change. */
  db: AnyDatabase;
  /** The migrations: text that you embed, or what `readMigrations` of `db/files` gives. */
  files: MigrationFiles;
  /** Names a series of versions that is independent of all others. Default: `"app"`. */
  sequence?: string;
  /** Applies a migration even if its number skips ahead or is behind. Default: false. */
  allowGaps?: boolean;
  /** The longest that one statement may take. Default: `"1h"`. */
  timeout?: Duration;
  /** How long to wait for another instance to finish migrating. Default: `"10m"`. */
  lockTimeout?: Duration;
  /** Told of each migration as soon as it is done. */
  onStep?: (step: MigrationStep) => void;
  /** Told of each migration, and of problems that do not stop them. Default: silent. */
  logger?: Logger;
  /** Times the migrations and the wait for the lock. */
  clock?: Clock;
}

/** A migration that was applied or undone. */
export interface MigrationStep {
  /** Its number. */
  version: number;
  /** The file that ran. */
  file: string;
  /** How long it took. */
  durationMs: number;
}

/** Options for {@linkcode Migrator.up}. */
export interface MigrateUpOptions {
  /** The last version to apply. Default: all. */
  to?: number;
}

/** Options for {@linkcode Migrator.down}. Give at most one. */
export interface MigrateDownOptions {
  /** How many migrations to undo. Default: 1. */
  steps?: number;
  /** The version to be left at; 0 undoes all. */
  to?: number;
}

const OPTIONS = [
  "db",
  "files",
  "sequence",
  "allowGaps",
  "timeout",
  "lockTimeout",
  "onStep",
  "logger",
  "clock",
] as const;

/**
 * Applies and undoes SQL migrations. Instances that start together take turns, so each migration
 * runs once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { PGlite } from "@electric-sql/pglite";
 * import { Database, Migrator, pglite } from "@keelson/kit/db";
 *
 * await using instance = new PGlite();
 * const migrator = new Migrator({
 *   db: new Database({ driver: pglite(instance) }),
 *   files: { "001_notes.up.sql": "create table notes (text text);" },
 * });
 * await migrator.up();
 * assert.deepEqual((await migrator.status()).version, 1);
 * ```
 */
export class Migrator {
  readonly #db: AnyDatabase;
  readonly #migrations: Migration[];
  readonly #ignored: string[];
  readonly #sequence: string;
  readonly #history: History;
  readonly #allowGaps: boolean;
  readonly #timeoutMs: number;
  readonly #lockTimeoutMs: number;
  readonly #onStep: (step: MigrationStep) => void;
  readonly #logger: Logger;
  readonly #clock: Clock;

  /** Reads the files. Throws `MIGRATION_INVALID` for a bad name or a duplicate number. */
  constructor(options: MigratorOptions) {
    const { db, files, sequence = "app" } = checkOptions("Migrator", options, OPTIONS);
    if (!/^[a-z0-9][a-z0-9_.:/-]{0,99}$/.test(checkText("sequence", sequence))) {
      throw new RangeError(mustBe("sequence", "up to 100 of a-z, 0-9 and _.:/-", sequence));
    }
    this.#db = checkDatabase(db);
    this.#migrations = parseMigrations(files);
    this.#ignored = passedOver(files);
    this.#sequence = sequence;
    this.#history = new History(db, sequence);
    this.#allowGaps = checkBoolean("allowGaps", options.allowGaps ?? false);
    this.#timeoutMs = parsePositiveDuration(options.timeout ?? "1h", "timeout");
    this.#lockTimeoutMs = parseDuration(options.lockTimeout ?? "10m", "lockTimeout");
    this.#onStep = checkFunction("onStep", options.onStep ?? ignore);
    this.#logger = options.logger ?? silentLogger;
    this.#clock = options.clock ?? systemClock;
  }

  /** Sets the files against the database, and changes nothing. */
  async status(): Promise<MigrationStatus> {
    const status = statusOf(this.#migrations, await this.#history.read());
    status.problems = status.problems.filter(({ kind }) => kind !== "gap" || !this.#allowGaps);
    if (this.#ignored.length > 0) status.ignored = [...this.#ignored];
    const needsBaseline = await unadoptedHistory(this.#db, this.#sequence, status);
    if (needsBaseline) status.needsBaseline = needsBaseline;
    return status;
  }

  /**
   * Applies what is pending, in order, and returns what this call applied. Rejects with
   * `MIGRATION_CONFLICT` or `MIGRATION_INVALID` before any has run, or with `MIGRATION_FAILED`.
   */
  async up(options: MigrateUpOptions = {}): Promise<MigrationStep[]> {
    const { to = Number.MAX_SAFE_INTEGER } = checkOptions("up()", options, ["to"]);
    checkInteger("to", to, { min: 0 });
    for (const file of this.#ignored) {
      this.#logger.warn(`${file} is not a migration, and is passed over`, {
        sequence: this.#sequence,
      });
    }
    // Most starts have nothing to do, and need neither the lock nor a connection for it.
    const { migrations, problems } = await this.status();
    if (problems.length === 0 && migrations.every(({ state }) => state === "applied")) return [];
    return await this.#locked(async (signal) => {
      const status = await this.status();
      if (status.needsBaseline) throw new KeelsonError("MIGRATION_CONFLICT", status.needsBaseline);
      this.#refuse(
        status,
        ({ kind, version }) => kind === "gap" ? version <= to : kind !== "missing",
      );
      const pending = status.migrations.filter((m) => m.state === "pending" && m.version <= to);
      return await this.#run(pending.map(({ version }) => this.#plan(version, "up")), signal);
    });
  }

  /** Undoes the latest migration, or several, and returns what it undid. */
  async down(options: MigrateDownOptions = {}): Promise<MigrationStep[]> {
    const { steps, to } = checkOptions("down()", options, ["steps", "to"]);
    if (steps !== undefined && to !== undefined) throw new TypeError("Give steps or to, not both");
    const count = to === undefined ? checkInteger("steps", steps ?? 1, { min: 1 }) : Infinity;
    const floor = to ? checkInteger("to", to, { min: 0 }) : -1;
    return await this.#locked(async (signal) => {
      const status = await this.status();
      const versions = status.migrations
        .filter(({ state, version }) => state === "applied" && version > floor)
        .map(({ version }) => version).reverse().slice(0, count);
      this.#refuse(
        status,
        ({ kind, version }) =>
          kind === "partial" || (kind === "missing" && versions.includes(version)),
      );
      return await this.#run(versions.map((version) => this.#plan(version, "down")), signal);
    });
  }

  /** Records a version as applied or pending without running it, after a repair by hand. */
  async mark(version: number, state: "applied" | "pending"): Promise<void> {
    checkInteger("version", version, { min: 0 });
    const applied = checkOneOf("state", state, ["applied", "pending"]) === "applied";
    const migration = applied ? this.#find(version) : undefined;
    await this.#locked(() =>
      this.#history.write(
        this.#history.removal(version),
        ...migration ? [this.#history.addition(migration, false)] : [],
      )
    );
  }

  /**
   * Records as applied, without running them, the migrations that the database has already: all up
   * to `version`, or else those in the history of golang-migrate, goose, dbmate, Prisma or wrangler.
   * 0 says that it has none of them. Returns the versions that this call recorded.
   */
  async baseline(version?: number): Promise<number[]> {
    if (version !== undefined && checkInteger("version", version, { min: 0 }) > 0) {
      this.#find(version);
    }
    return await this.#locked(async () => {
      const { applied, notes } = await planBaseline(this.#db, this.#migrations, version);
      const known = new Set((await this.#history.read()).map(({ version }) => version));
      const added = applied.filter(({ version }) => !known.has(version));
      await this.#history.write(
        ...added.map((file) => this.#history.addition(file, false)),
        ...notes,
      );
      return added.map(({ version }) => version);
    });
  }

  #find(version: number): Migration {
    const migration = this.#migrations.find((candidate) => candidate.version === version);
    if (!migration) throw new NotFoundError(`No migration file has the number ${version}`);
    return migration;
  }

  #plan(version: number, direction: "up" | "down"): Step {
    return planStep(this.#find(version), direction, dialectOf(this.#db));
  }

  #refuse(
    { problems }: MigrationStatus,
    blocks: (problem: MigrationProblem) => boolean,
  ): void {
    const messages = problems.filter(blocks).map(({ message }) => message);
    if (messages.length > 0) throw new KeelsonError("MIGRATION_CONFLICT", messages.join("\n"));
    for (const { message } of problems) this.#logger.warn(message, { sequence: this.#sequence });
  }

  async #run(steps: Step[], signal?: AbortSignal): Promise<MigrationStep[]> {
    const done: MigrationStep[] = [];
    const options = { timeout: this.#timeoutMs, signal };
    for (const step of steps) {
      const startMs = this.#clock.monotonic();
      if (!await new StepRun(this.#db, this.#history, step, options).run()) continue;
      const durationMs = this.#clock.monotonic() - startMs;
      const result = { version: step.migration.version, file: step.file, durationMs };
      done.push(result);
      this.#logger.info(`migrated ${step.direction}`, { sequence: this.#sequence, ...result });
      try {
        this.#onStep(result);
      } catch (error) {
        this.#logger.warn(`onStep failed: ${messageOf(error)}`);
      }
    }
    return done;
  }

  #locked<Value>(work: (signal?: AbortSignal) => Promise<Value>): Promise<Value> {
    const wait = { clock: this.#clock, timeoutMs: this.#lockTimeoutMs };
    return whileLocked(this.#db, wait, async (signal) => {
      await this.#history.create();
      return await work(signal);
    });
  }
}
