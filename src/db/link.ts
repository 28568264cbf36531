import { type Clock, KeelsonError, messageOf, TimeoutError } from "../core/mod.ts";
import { activeSimulation } from "../internal/mod.ts";
import type { AnySqlDriver, SqlConnection, SqlResult } from "./driver.ts";
import { poolerRefusal, sharesSessions } from "./pooler.ts";
import { QueryDeadline } from "./waiting.ts";

/** How long a server gets to act on a cancellation before its connection is closed instead. */
const CANCEL_GRACE_MS = 2000;

/** Connects, or rejects with the code `DATABASE_UNAVAILABLE`. */
export function connect(
  driver: AnySqlDriver,
  dedicated: boolean,
  deadline: QueryDeadline,
): Promise<SqlConnection> {
  const connecting = activeSimulation()?.connect(driver, dedicated) ?? driver.connect(dedicated);
  const opening = connecting.catch((cause) => {
    // A name with several addresses fails with an AggregateError that has no message.
    const reason = messageOf(cause?.errors?.[0] ?? cause);
    throw new KeelsonError("DATABASE_UNAVAILABLE", `Cannot connect to the database: ${reason}`, {
      cause,
    });
  });
  const stage = driver.mode === "embedded"
    ? "the embedded database's only connection, which a transaction is holding"
    : "a database connection";
  return deadline.wait(stage, opening, (late) => late.release(false));
}

/** A connection that is opened by its first statement. */
export class Link {
  readonly #driver: AnySqlDriver;
  readonly #clock: Clock;
  readonly #dedicated: boolean;
  #connection: SqlConnection | undefined;
  #broken = false;
  #changed = false;

  constructor(driver: AnySqlDriver, clock: Clock, dedicated: boolean) {
    this.#driver = driver;
    this.#clock = clock;
    this.#dedicated = dedicated;
  }

  /** `undefined` if the driver cannot tell. */
  get inTransaction(): boolean | undefined {
    return this.#connection?.inTransaction;
  }

  /** Runs a statement that changes the connection's settings, which nobody else must then meet. */
  async runChanging(
    sql: string,
    params: readonly unknown[],
    deadline: QueryDeadline,
  ): Promise<SqlResult> {
    await this.#open(deadline);
    if (this.#driver.proxied && await deadline.wait("the pooler", sharesSessions(this.#driver))) {
      throw poolerRefusal(
        "A setting of the session would pass to other clients",
        'Use "set local" in a transaction, or a direct URL',
      );
    }
    this.#changed = true;
    return await this.run(sql, params, deadline);
  }

  async run(sql: string, params: readonly unknown[], deadline: QueryDeadline): Promise<SqlResult> {
    const connection = this.#connection ?? await this.#open(deadline);
    const running = connection.run(sql, params);
    try {
      return await deadline.wait("the query", running);
    } catch (error) {
      if (!deadline.expired) throw error;
      const doubt = await this.#cancel(connection, running);
      if (!doubt || !(error instanceof TimeoutError)) throw error;
      const who = this.#driver.proxied ? "connection pooler" : "database";
      const message = `${error.message}. The ${who} did not cancel it, so it ${doubt}`;
      throw new TimeoutError(message, { cause: error });
    }
  }

  /** Closes a connection whose state is unknown. The server undoes whatever was open on it. */
  abandon(): void {
    this.#broken = true;
    this.#connection?.release(true);
    this.#connection = undefined;
  }

  /** Gives the connection back if it is as it was lent, and otherwise closes it. */
  close(): void | Promise<void> {
    const connection = this.#connection;
    this.#connection = undefined;
    return connection?.release(this.#changed || connection.inTransaction === true);
  }

  async #open(deadline: QueryDeadline): Promise<SqlConnection> {
    if (!this.#broken) {
      return this.#connection ??= await connect(this.#driver, this.#dedicated, deadline);
    }
    throw new KeelsonError("DATABASE_UNAVAILABLE", "The connection failed earlier and was closed");
  }

  /**
   * Says what became of a statement that was not cancelled. It waits for the cancellation too,
   * which could otherwise hit the connection's next statement.
   */
  async #cancel(connection: SqlConnection, running: Promise<unknown>): Promise<string | undefined> {
    const grace = new QueryDeadline(this.#clock, CANCEL_GRACE_MS);
    try {
      const ending = Promise.all([connection.cancel?.(), running.then(() => true, () => false)]);
      const [, succeeded] = await grace.wait("the server", ending);
      // A pooler cannot cancel a statement that is waiting in its queue.
      return succeeded && this.#driver.proxied ? "ran to its end" : undefined;
    } catch {
      this.abandon();
      return "may still take effect";
    } finally {
      grace.clear();
    }
  }
}
