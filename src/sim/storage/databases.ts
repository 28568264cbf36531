// The databases that `openDatabase` gives during a run: in memory, and empty when the run begins.
import { KeelsonError } from "../../core/mod.ts";
import { actAs, type Actor, isDead, never } from "../environment/actor.ts";
import type { RunClock } from "../environment/clock.ts";
import type { Driver } from "./connections.ts";

export interface OpenOptions {
  url?: string;
  folder?: string;
  pgliteOptions?: object;
}

export interface Opened {
  driver: Driver;
  onStop?(): unknown;
}

type Open = (options: OpenOptions) => Promise<Opened>;

/** PGlite takes seconds to start, and milliseconds to empty. */
const spares: Opened[] = [];

/** The built-in function reads the system's randomness, through a buffer that outlives a run. */
const SEEDED_UUIDS = `
alter function pg_catalog.gen_random_uuid() rename to gen_system_uuid;
create function pg_catalog.gen_random_uuid() returns uuid volatile language sql as $$
  select overlay(overlay(md5(random()::text) placing '4' from 13) placing '8' from 17)::uuid $$`;

const EMPTY = `
do $$ declare name text; begin
  for name in select nspname from pg_namespace where nspname !~ '^(pg_|information_schema$)' loop
    execute format('drop schema %I cascade', name);
  end loop;
end $$;
create schema public`;

async function execute({ driver }: Opened, ...statements: string[]): Promise<void> {
  const connection = await driver.connect(false);
  try {
    for (const sql of statements) await connection.run(sql, []);
  } finally {
    await connection.release(false);
  }
}

async function openPglite(options: OpenOptions, open: Open, seed: number): Promise<Opened> {
  const plain = options.pgliteOptions === undefined;
  let opened = plain ? spares.pop() : undefined;
  if (opened) await execute(opened, "discard all", EMPTY);
  else {
    opened = await open({ ...options, url: undefined, folder: ":memory:" });
    await execute(opened, SEEDED_UUIDS);
  }
  await execute(opened, `select setseed(${seed})`);
  // A driver of its own, because db keeps an embedded database's locks by driver.
  const driver: Driver = Object.create(opened.driver);
  function onStop(): unknown {
    // Whatever this run left behind must not reach the next one's data.
    driver.connect = never;
    return plain ? spares.push(opened!) : opened!.onStop?.();
  }
  return { driver, onStop };
}

/** The databases of one run, by the URL or the folder that they stand in for. */
export class Databases {
  readonly #clock: RunClock;
  readonly #needGlobals: () => void;
  readonly #kept = new Map<string, Promise<Opened>>();
  readonly #closers = new Set<() => unknown>();

  constructor(clock: RunClock, needGlobals: () => void) {
    this.#clock = clock;
    this.#needGlobals = needGlobals;
  }

  /** Whether any outlasts a crash. */
  get durable(): boolean {
    return this.#kept.size > 0;
  }

  async open(actor: Actor, options: OpenOptions, open: Open): Promise<Opened> {
    if (isDead(actor)) return never();
    const url = options.url?.trim() ?? "";
    const isSqlite = /^sqlite3?:/i.test(url);
    const inMemory = url ? isSqlite && url.endsWith(":memory:") : options.folder === ":memory:";
    if (!isSqlite && !inMemory && !actor.scene.fetch) return this.#clock.holdStill(open(options));
    if (/^(mysql|mariadb):/i.test(url)) {
      throw new KeelsonError("NOT_SIMULATED", "No embedded database can stand in for MySQL");
    }
    // A URL of no known kind is refused as it would be outside a run.
    if (url && !isSqlite && !/^postgres(ql)?:\/\//i.test(url)) return open(options);

    const key = url || `folder:${options.folder}`;
    const opening = this.#kept.get(key) ?? this.#create(actor, options, open, isSqlite);
    if (!inMemory) this.#kept.set(key, opening);
    const { driver, onStop } = await opening;
    if (inMemory) actor.life?.onEnd(onStop!);
    return { driver };
  }

  async closeAll(): Promise<void> {
    for (const close of this.#closers) await close();
  }

  async #create(actor: Actor, options: OpenOptions, open: Open, sqlite: boolean): Promise<Opened> {
    const { scene, task } = actor;
    if (!sqlite) this.#needGlobals();
    const seed = task.random("engine").float();
    const { driver, onStop } = await this.#clock.holdStill(
      sqlite
        ? open({ ...options, url: "sqlite::memory:" })
        : actAs({ scene, task, engine: true }, () => openPglite(options, open, seed)),
    );
    const close = (): unknown => this.#closers.delete(close) && onStop?.();
    this.#closers.add(close);
    return { driver, onStop: close };
  }
}
