import type { Row } from "../../driver.ts";

type Query = (sql: string, values?: unknown[]) => Promise<unknown>;

const MINUTE_MS = 60_000;
/** A winter and a summer, on either side of the equator. */
const SAMPLES = [Date.UTC(2025, 0, 15), Date.UTC(2025, 6, 15)];
const SESSION_OFFSETS = `select @@session.time_zone <> @@global.time_zone as chosen, ${
  SAMPLES.map((ms, at) =>
    `timestampdiff(minute, '${new Date(ms).toISOString().slice(0, 10)}', ` +
    `from_unixtime(${ms / 1000})) as offset${at}`
  ).join(", ")
}`;

function offsetText(minutes: number): string {
  const hoursAndMinutes = new Date(Math.abs(minutes) * MINUTE_MS).toISOString().slice(11, 16);
  return `${minutes < 0 ? "-" : "+"}${hoursAndMinutes}`;
}

const localOffset = (time: Date): string => offsetText(-time.getTimezoneOffset());

/**
 * mysql2 writes and reads a Date on a wall clock, by default that of this process, and the server
 * takes a `timestamp` to be on the session's. This keeps the two the same.
 */
export class SessionZone {
  readonly #query: Query;
  /** The session's offset, where it has to stand in for a zone that the server does not know. */
  #offset: string | undefined;

  constructor(query: Query) {
    this.#query = query;
  }

  /** Whether a `timestamp` must be asked for as text, for {@linkcode SessionZone.read}. */
  get followsByHand(): boolean {
    return this.#offset !== undefined;
  }

  /** `timezone` is mysql2's option. A zone that the application chose for the session is kept. */
  async start(timezone = "local"): Promise<void> {
    const fixed = timezone === "local" ? undefined : timezone.replace("Z", "+00:00");
    const [row] = await this.#query(SESSION_OFFSETS) as Row[];
    const agrees = SAMPLES.every((ms, at) =>
      offsetText(Number(row[`offset${at}`])) === (fixed ?? localOffset(new Date(ms)))
    );
    if (agrees || Number(row.chosen) === 1) return;
    if (fixed) return await this.#set(fixed);
    await this.#set(Intl.DateTimeFormat().resolvedOptions().timeZone).catch(() => {
      this.#offset = "";
    });
  }

  /** An offset knows no daylight saving, so it is that of the statement's Date, or else today's. */
  async follow(params: readonly unknown[], nowMs: number): Promise<void> {
    const dates = params.filter((value) => value instanceof Date && value.getTime() >= 0);
    const offsets = new Set((dates as Date[]).map(localOffset));
    const wanted = offsets.size === 1 ? [...offsets][0] : localOffset(new Date(nowMs));
    if (wanted === this.#offset) return;
    // MariaDB has no offset above +13:00. Dates are then left to mysql2 alone.
    this.#offset = await this.#set(wanted).then(() => wanted, () => undefined);
  }

  read(text: string): Date {
    return new Date(text.replace(" ", "T") + this.#offset);
  }

  async #set(zone: string): Promise<void> {
    await this.#query("set session time_zone = ?", [zone]);
  }
}
