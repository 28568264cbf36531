import { systemClock } from "../../../core/mod.ts";
import {
  ignore,
  type Row,
  runAside,
  type SqlConnection,
  type SqlDriver,
  type SqlResult,
} from "../../driver.ts";
import { SessionZone } from "./zone.ts";

export type Callback<Value> = (error: unknown, value: Value) => void;

type Status = { affectedRows: number; insertId: number | string; serverStatus: number };
type Answer = Row[] | Status;
type Field = { name: string; columnType: number };

/** A connection of `mysql2`, with callbacks. */
export interface Connection {
  threadId: number;
  config?: { timezone?: string };
  query(options: object, done: (error: unknown, answer: Answer, fields?: Field[]) => void): void;
  on(event: "error", listener: (error: unknown) => void): void;
  off(event: "error", listener: (error: unknown) => void): void;
  release(): void;
  destroy(): void;
  end(callback: Callback<void>): void;
}

const EXACT = { supportBigNumbers: true, bigNumberStrings: true, rowsAsArray: false };
/** mysql2 escapes parameters with backslashes, which a server in this mode would not honour. */
const HONOUR_ESCAPES = "set session sql_mode = replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')";
const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const TIMESTAMP = 7;
/** The errors of a server or a session that is read-only, as the old primary is after a failover. */
const READ_ONLY: unknown[] = [1290, 1792, 1836];
/** Each connection that has been set up. */
const zones = new WeakMap<Connection, SessionZone>();

/** mysql2 would spread an object or an array into SQL, which lets a JSON body rewrite a query. */
function asParameter(value: unknown): unknown {
  const whole = value === null || value instanceof Date || value instanceof Uint8Array;
  return typeof value === "object" && !whole ? JSON.stringify(value) : value;
}

function query(raw: Connection, sql: string, values?: unknown[]): Promise<[Answer, Field[]]> {
  const dateStrings = zones.get(raw)?.followsByHand ? ["DATE", "TIMESTAMP"] : ["DATE"];
  return new Promise((resolve, reject) =>
    raw.query(
      { sql, values, dateStrings, ...EXACT },
      (error, answer, fields = []) => error ? reject(error) : resolve([answer, fields]),
    )
  );
}

async function setUp(raw: Connection): Promise<SessionZone> {
  await query(raw, HONOUR_ESCAPES);
  const zone = new SessionZone(async (sql, values) => (await query(raw, sql, values))[0]);
  await zone.start(raw.config?.timezone);
  zones.set(raw, zone);
  return zone;
}

/** One use of a `mysql2` connection. */
export class MysqlSession implements SqlConnection {
  inTransaction: boolean | undefined;
  readonly #driver: SqlDriver;
  readonly #raw: Connection;
  readonly #giveBack: () => unknown;
  readonly #fail = (error: unknown): void => this.#onLost(error);
  #onLost: (error: unknown) => void = ignore;
  #spoilt = false;

  constructor(driver: SqlDriver, raw: Connection, giveBack: () => unknown) {
    this.#driver = driver;
    this.#raw = raw;
    this.#giveBack = giveBack;
    raw.on("error", this.#fail);
  }

  async run(sql: string, params: readonly unknown[]): Promise<SqlResult> {
    const raw = this.#raw;
    const zone = zones.get(raw) ?? await setUp(raw);
    if (zone.followsByHand) await zone.follow(params, systemClock.now());
    try {
      const values = params.length > 0 ? params.map(asParameter) : undefined;
      return this.#resultOf(...await query(raw, sql, values), zone);
    } catch (error) {
      // A procedure that stops half way has not put back the settings that it changed.
      this.#spoilt ||= READ_ONLY.includes((error as Row).errno) || /^\s*call\b/i.test(sql);
      // An error does not say what became of the transaction.
      await query(raw, "do 0").then(([status]) => this.#note(status), () => this.#spoilt = true);
      throw error;
    }
  }

  cancel(): Promise<void> {
    return runAside(this.#driver, `kill query ${Number(this.#raw.threadId)}`);
  }

  onLost(listener: (error: unknown) => void): void {
    this.#onLost = listener;
  }

  async release(broken: boolean): Promise<void> {
    const discard = broken || this.#spoilt;
    this.#onLost = ignore;
    if (discard) this.#raw.destroy();
    else this.#raw.off("error", this.#fail);
    await this.#giveBack();
  }

  #note(answer: unknown): void {
    const { serverStatus } = answer as Partial<Status>;
    if (serverStatus === undefined) return;
    this.inTransaction = (serverStatus & IN_TRANSACTION) > 0;
    // A procedure has turned it off, and the next user's writes would never be committed.
    this.#spoilt ||= (serverStatus & AUTOCOMMIT) === 0;
  }

  #resultOf(answer: Answer, fields: Field[], zone: SessionZone): SqlResult {
    if (!Array.isArray(answer)) {
      this.#note(answer);
      const { affectedRows, insertId } = answer;
      return { rows: [], affectedRows, insertId: Number(insertId) ? String(insertId) : undefined };
    }
    // A procedure or a script answers with a list of results, each with its own fields.
    const several = fields[0]?.name === undefined;
    if (several) answer.forEach((result) => this.#note(result));
    const [rows, columns] = Array.isArray(answer[0])
      ? [answer[0] as Row[], fields[0] as unknown as Field[]]
      : [answer, several ? [] : fields];
    for (const { name, columnType } of zone.followsByHand ? columns : []) {
      if (columnType !== TIMESTAMP) continue;
      for (const row of rows) if (typeof row[name] === "string") row[name] = zone.read(row[name]);
    }
    return { rows, affectedRows: 0, columnCount: columns.length };
  }
}
