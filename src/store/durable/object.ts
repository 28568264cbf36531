import { messageOf, systemClock } from "../../core/mod.ts";

/** The part of a Durable Object's state that {@linkcode StoreObject} uses. */
export interface SqliteObjectState {
  /** Its storage, which must be the SQLite kind. */
  readonly storage: {
    readonly sql: {
      exec(query: string, ...bindings: (string | number | null)[]): { toArray(): unknown[] };
    };
  };
}

/** One call on the object. */
export type Call =
  | { method: "get" | "delete"; key: string }
  | { method: "set"; key: string; text: string; ttlMs?: number }
  | { method: "increment"; key: string; amount: number; ttlMs?: number }
  | { method: "compareAndSet"; key: string; expected?: string; text?: string; ttlMs?: number }
  | { method: "list"; key: string; after: string };

interface Row {
  key: string;
  text: string;
}

/** The version of the stored format is in the table's name. */
const TABLE = "keelson_store_v1";
const LIVE = "(expires_at_ms IS NULL OR expires_at_ms > ?)";
const PAGE_SIZE = 200;
/** More than one, so that expired rows go faster than new ones come. */
const SWEPT_PER_WRITE = 4;

/**
 * The Durable Object behind {@linkcode durableStore}. Export it from your Worker. Every call runs
 * to its end without waiting, which is what makes it atomic.
 */
export class StoreObject {
  readonly #sql: SqliteObjectState["storage"]["sql"];

  /** Workers call this. */
  constructor(state: SqliteObjectState) {
    this.#sql = state.storage.sql;
    this.#sql.exec(`
      CREATE TABLE IF NOT EXISTS ${TABLE} (key TEXT PRIMARY KEY, text TEXT NOT NULL, expires_at_ms INTEGER);
      CREATE INDEX IF NOT EXISTS ${TABLE}_expiry ON ${TABLE} (expires_at_ms)`);
  }

  /** Answers one call from {@linkcode durableStore}. Never route outside requests to it. */
  async fetch(request: Request): Promise<Response> {
    try {
      return Response.json({ result: this.#answer(await request.json() as Call) });
    } catch (error) {
      return new Response(messageOf(error), { status: 400 });
    }
  }

  #answer(call: Call): unknown {
    switch (call.method) {
      case "get":
        return this.#read(call.key);
      case "set":
        return this.#write(call.key, call.text, call.ttlMs);
      case "delete": {
        const existed = this.#read(call.key) !== undefined;
        this.#write(call.key, undefined);
        return existed;
      }
      case "increment":
        return this.#increment(call.key, call.amount, call.ttlMs);
      case "compareAndSet":
        if (this.#read(call.key) !== call.expected) return false;
        this.#write(call.key, call.text, call.ttlMs);
        return true;
      case "list":
        return this.#rows(
          `SELECT key, text FROM ${TABLE} WHERE key >= max(?, ?) AND key <> ? AND ${LIVE} ORDER BY key LIMIT ${PAGE_SIZE}`,
          call.key,
          call.after,
          call.after,
          systemClock.now(),
        ).filter(({ key }) => key.startsWith(call.key));
    }
  }

  #increment(key: string, amount: number, ttlMs?: number): number {
    const text = this.#read(key);
    const sum = Number(text ?? 0) + amount;
    if (!Number.isSafeInteger(sum)) throw new TypeError("the key does not hold a counter");
    if (text === undefined) this.#write(key, String(sum), ttlMs);
    else this.#sql.exec(`UPDATE ${TABLE} SET text = ? WHERE key = ?`, String(sum), key);
    return sum;
  }

  #read(key: string): string | undefined {
    return this.#rows(
      `SELECT text FROM ${TABLE} WHERE key = ? AND ${LIVE}`,
      key,
      systemClock.now(),
    )[0]?.text;
  }

  #write(key: string, text: string | undefined, ttlMs?: number): void {
    if (text === undefined) return void this.#sql.exec(`DELETE FROM ${TABLE} WHERE key = ?`, key);
    const nowMs = systemClock.now();
    this.#sql.exec(
      `REPLACE INTO ${TABLE} VALUES (?, ?, ?)`,
      key,
      text,
      ttlMs === undefined ? null : nowMs + ttlMs,
    );
    this.#sql.exec(
      `DELETE FROM ${TABLE} WHERE rowid IN (SELECT rowid FROM ${TABLE} WHERE expires_at_ms <= ? LIMIT ${SWEPT_PER_WRITE})`,
      nowMs,
    );
  }

  #rows(query: string, ...bindings: (string | number)[]): Row[] {
    return this.#sql.exec(query, ...bindings).toArray() as Row[];
  }
}
