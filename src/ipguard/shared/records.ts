// What instances keep in the store, under "ipguard:". Every value carries the format's version.
//   ban:<client>       the latest ban, running or over; a banCount of 0 is a pardon
//   failures:<client>  the times of recent failures
//   changes            the clients whose bans changed last, so that one read finds the news
import { hasCode, KeelsonError, messageOf } from "../../core/mod.ts";
import { checkInteger, checkNumber, checkText, describeValue } from "../../internal/mod.ts";
import type { Policy } from "../../resilience/mod.ts";
import type { Store } from "../../store/mod.ts";
import type { Sentence } from "../bans.ts";
import { toSentence } from "../restore.ts";
import type { Ban } from "../types.ts";

const VERSION = 1;
const RECENT_CHANGES = 512;
/** Thrown from an update to leave both the value and its expiry alone. */
const KEEP = Symbol();

/** The end of the list of changes. */
export interface Changes {
  /** When the list began. Another value shows that the store lost its data. */
  epochMs: number;
  count: number;
  recent: string[];
}

/** Whether an error is about one stored value, and not about the store. */
export function isUnreadable(error: unknown): boolean {
  return hasCode(error, "STORE_UNREADABLE") || hasCode(error, "STORE_CORRUPT");
}

function open<Stored, Value>(key: string, stored: unknown, read: (stored: Stored) => Value): Value {
  try {
    const version = (stored as { version?: unknown } | null)?.version;
    if (version === VERSION) return read(stored as Stored);
    throw new Error(`it has version ${describeValue(version)}, and this release reads ${VERSION}`);
  } catch (cause) {
    const message = `Cannot read ${describeValue(`ipguard:${key}`)}: ${messageOf(cause)}`;
    throw new KeelsonError("STORE_UNREADABLE", message, { cause });
  }
}

export function openSentence(client: string, stored: unknown): Sentence {
  return open(`ban:${client}`, stored, (ban: Ban) => toSentence(ban));
}

function openChanges(stored: unknown): Changes {
  return open("changes", stored, ({ epochMs, count, recent }: Changes) => ({
    epochMs: checkNumber("epochMs", epochMs),
    count: checkInteger("count", count, { min: 0 }),
    recent: recent.map((client) => checkText("client", client)),
  }));
}

function openFailures(client: string, stored: unknown): number[] {
  const read = ({ timesMs }: { timesMs: number[] }): number[] =>
    timesMs.map((time) => checkNumber("time", time));
  return stored === undefined ? [] : open(`failures:${client}`, stored, read);
}

/** Reads and writes the shared state, with a time limit on every step. */
export class Records {
  readonly #store: Store;
  readonly #limit: Policy;

  constructor(store: Store, limit: Policy) {
    this.#store = store.scope("ipguard:");
    this.#limit = limit;
  }

  async changes(): Promise<Changes | undefined> {
    const stored = await this.#limit.run(() => this.#store.get("changes"));
    return stored === undefined ? undefined : openChanges(stored);
  }

  async announce(clients: readonly string[], nowMs: number): Promise<Changes> {
    return await this.#limit.run(() =>
      this.#store.update("changes", (stored) => {
        const before = stored === undefined ? undefined : openChanges(stored);
        return {
          version: VERSION,
          epochMs: before?.epochMs ?? nowMs,
          count: (before?.count ?? 0) + clients.length,
          recent: [...before?.recent ?? [], ...clients].slice(-RECENT_CHANGES),
        };
      })
    );
  }

  /** A client's record, for {@linkcode openSentence}. */
  ban(client: string): Promise<unknown> {
    return this.#limit.run(() => this.#store.get(`ban:${client}`));
  }

  async eachBan(take: (client: string, stored: unknown) => void): Promise<void> {
    const entries = this.#store.entries("ban:")[Symbol.asyncIterator]();
    for (let entry; !(entry = await this.#limit.run(() => entries.next())).done;) {
      take(entry.value[0].slice("ban:".length), entry.value[1]);
    }
  }

  /** Writes a sentence if there is none or it `replaces` the one there, and clears the failures. */
  async putBan(
    client: string,
    sentence: Sentence,
    ttlMs: number,
    replaces: (current: Sentence) => boolean,
  ): Promise<void> {
    const permanent = sentence.expiresAtMs === Infinity;
    const expiresAtMs = permanent ? undefined : sentence.expiresAtMs;
    const change = (stored: unknown): unknown => {
      if (stored !== undefined && !replaces(openSentence(client, stored))) throw KEEP;
      return { version: VERSION, ...sentence, expiresAtMs, permanent };
    };
    const options = permanent ? {} : { ttl: ttlMs };
    try {
      await this.#limit.run(() => this.#store.update(`ban:${client}`, change, options));
    } catch (error) {
      if (error === KEEP) return;
      throw error;
    }
    await this.#limit.run(() => this.#store.delete(`failures:${client}`));
  }

  /** Adds failures and returns the count in the window. At `maxRetry` the count starts again. */
  async addFailures(
    client: string,
    added: readonly number[],
    { nowMs, findTime, maxRetry }: { nowMs: number; findTime: number; maxRetry: number },
  ): Promise<number> {
    let count = 0;
    const change = (stored: unknown): unknown => {
      const timesMs = [...openFailures(client, stored), ...added]
        .filter((time) => time > nowMs - findTime);
      count = timesMs.length;
      return count < maxRetry ? { version: VERSION, timesMs } : undefined;
    };
    await this.#limit.run(() =>
      this.#store.update(`failures:${client}`, change, { ttl: findTime })
    );
    return count;
  }
}
