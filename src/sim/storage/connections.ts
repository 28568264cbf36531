import { InjectedError } from "../../resilience/mod.ts";
import { actAs, type Actor, currentActor, isDead, never } from "../environment/actor.ts";
import type { RunClock } from "../environment/clock.ts";
import type { Calls } from "./calls.ts";

interface Result {
  rows: unknown[];
  affectedRows: number;
}

/** db's `SqlConnection`, as an embedded database has it. */
export interface Connection {
  readonly inTransaction?: boolean;
  onNotification?(listener: (channel: string, payload: string) => void): () => void;
  run(sql: string, params: readonly unknown[]): Promise<Result>;
  release(broken: boolean): void | Promise<void>;
}

/** The parts of db's `SqlDriver` that a run uses. */
export interface Driver {
  readonly dialect: string;
  readonly mode: string;
  connect(dedicated: boolean): Promise<Connection>;
}

function gistOf(sql: string, { rows, affectedRows }: Result): unknown {
  if (rows.length > 0 || /^\s*select/i.test(sql)) return rows;
  return /^\s*(insert|update|delete)/i.test(sql) ? `${affectedRows} changed` : undefined;
}

/** The connections of a run to embedded databases. One that is lost is rolled back. */
export class Connections {
  readonly #clock: RunClock;
  readonly #calls: Calls;
  readonly #needGlobals: () => void;
  readonly #drivers = new WeakSet<Driver>();
  readonly #open = new Set<() => unknown>();

  constructor(clock: RunClock, calls: Calls, needGlobals: () => void) {
    this.#clock = clock;
    this.#calls = calls;
    this.#needGlobals = needGlobals;
  }

  connect(actor: Actor, driver: Driver, dedicated: boolean): Promise<Connection> {
    if (driver.mode !== "embedded") return driver.connect(dedicated);
    // PGlite reads the time from Date.now().
    if (driver.dialect === "postgres") this.#needGlobals();
    return this.#connect(actor, driver, dedicated);
  }

  async dropAll(): Promise<void> {
    await Promise.all([...this.#open].map((drop) => drop()));
  }

  async #connect(actor: Actor, driver: Driver, dedicated: boolean): Promise<Connection> {
    await this.#calls.travel(actor);
    const opening = driver.connect(dedicated);
    // The first may wait for the engine to start. Later ones wait for the run's own transactions.
    if (!this.#drivers.has(driver)) this.#clock.holdStill(opening);
    this.#drivers.add(driver);
    const connection = await opening;
    if (!isDead(actor)) return this.#lend(actor, connection);
    await connection.release(false);
    return never();
  }

  #lend(owner: Actor, connection: Connection): Connection {
    let arrived = true;
    const inEngine = <Value>({ scene, task }: Actor, work: () => Value | Promise<Value>) =>
      this.#clock.holdStill(actAs({ scene, task, engine: true }, async () => await work()));
    const release = (broken: boolean): Promise<void> | undefined => {
      if (!this.#open.delete(drop)) return;
      forget?.();
      return inEngine(owner, () => connection.release(broken));
    };
    const drop = (): unknown => release(true);
    const forget = owner.life?.onEnd(drop);
    this.#open.add(drop);

    const run: Connection["run"] = (sql, params) => {
      const actor = currentActor() ?? owner;
      const result = this.#calls.make(actor, {
        kind: "sql",
        text: sql,
        details: params.length > 0 ? params : undefined,
        arrived,
        work: () =>
          this.#open.has(drop)
            ? inEngine(actor, () => connection.run(sql, params))
            : Promise.reject(new InjectedError()),
        shown: (result) => gistOf(sql, result),
        onFault: drop,
      });
      arrived = false;
      return result;
    };
    const isOpen = (): boolean => this.#open.has(drop);
    return {
      run,
      release,
      onNotification: connection.onNotification?.bind(connection),
      // Once it is lost, the real connection belongs to someone else.
      get inTransaction(): boolean | undefined {
        return isOpen() && connection.inTransaction;
      },
    };
  }
}
