// What instances keep in the store, under "ipguard:". Every value carries the format's version.
//   ban:<client>       the latest ban, running or over; a banCount of 0 is a pardon
//   failures:<client>  the times of recent failures, and a tag for the account of each
//   changes            the clients whose bans changed last, so that one read finds the news
//   roster...          see roster.ts
import { checkInteger, checkNumber, checkText } from "../../internal/mod.ts";
import type { Sentence } from "../bans.ts";
import { toSentence } from "../restore.ts";
import { KEEP, type Keeper, open } from "./keeper.ts";

const RECENT_CHANGES = 512;
const BAN = "ban:";

/** The end of the list of changes. */
export interface Changes {
  /** When the list began. Another value shows that the store lost its data. */
  epochMs: number;
  count: number;
  recent: string[];
  /** Every change after this count is on the roster. Release 0.1 drops the field as it writes. */
  rosteredAfter: number | undefined;
}

/** A failure, with the tag of the account that was tried, or 0. */
export interface Failure {
  atMs: number;
  tag: number;
}

/** The failures that a success wipes out: those up to a time, on one account or on all. */
export interface Forgiveness {
  client: string;
  atMs: number;
  tag: number | undefined;
}

export function forgives({ atMs, tag }: Forgiveness, failure: Failure): boolean {
  return failure.atMs <= atMs && (tag === undefined || tag === failure.tag);
}

export function openSentence(client: string, stored: unknown): Sentence {
  return open(BAN + client, stored, toSentence);
}

function readChanges({ epochMs, count, recent, rosteredAfter }: Changes): Changes {
  return {
    epochMs: checkNumber("epochMs", epochMs),
    count: checkInteger("count", count, { min: 0 }),
    recent: recent.map((client) => checkText("client", client)),
    rosteredAfter: Number.isSafeInteger(rosteredAfter) ? rosteredAfter : undefined,
  };
}

function readFailures({ timesMs, tags }: { timesMs: number[]; tags?: number[] }): Failure[] {
  return timesMs.map((time, at) => ({ atMs: checkNumber("time", time), tag: tags?.[at] ?? 0 }));
}

function writeFailures(failures: Failure[]): object | undefined {
  if (failures.length === 0) return undefined;
  const tags = failures.map(({ tag }) => tag);
  return { timesMs: failures.map(({ atMs }) => atMs), ...tags.some(Boolean) && { tags } };
}

/** Reads and writes the shared state. */
export class Records {
  readonly #keeper: Keeper;

  constructor(keeper: Keeper) {
    this.#keeper = keeper;
  }

  changes(): Promise<Changes | undefined> {
    return this.#keeper.get("changes", readChanges);
  }

  async announce(news: readonly string[], nowMs: number): Promise<Changes> {
    let after: Changes;
    await this.#keeper.update("changes", readChanges, (before) =>
      after = {
        epochMs: before?.epochMs ?? nowMs,
        count: (before?.count ?? 0) + news.length,
        recent: [...before?.recent ?? [], ...news].slice(-RECENT_CHANGES),
        // A list that release 0.1 began may have followed one that was lost, so it counts as one.
        rosteredAfter: before ? before.rosteredAfter ?? Math.max(before.count, 1) : 0,
      });
    return after!;
  }

  /** Calls `take` with each client's record, for {@linkcode openSentence}. */
  bans(clients: Iterable<string>, take: (client: string, stored: unknown) => void): Promise<void> {
    const keys = Array.from(clients, (client) => BAN + client);
    return this.#keeper.getEach(keys, (key, stored) => take(key.slice(BAN.length), stored));
  }

  /** Lists every ban. Unless it is `patient`, the wait for each has the time limit. */
  async eachBan(take: (client: string, stored: unknown) => void, patient = false): Promise<void> {
    const { store, limit, skip } = this.#keeper;
    const entries = store.entries(BAN, { onCorrupt: skip })[Symbol.asyncIterator]();
    const next = () => patient ? entries.next() : limit.run(() => entries.next());
    for (let entry; !(entry = await next()).done;) {
      take(entry.value[0].slice(BAN.length), entry.value[1]);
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
    const written = await this.#keeper.update(BAN + client, toSentence, (current) => {
      if (current && !replaces(current)) throw KEEP;
      return { ...sentence, expiresAtMs, permanent };
    }, permanent ? {} : { ttl: ttlMs });
    if (written) await this.#keeper.delete(`failures:${client}`);
  }

  /** Adds failures and returns the count in the window. At `maxRetry` the count starts again. */
  async addFailures(
    client: string,
    added: readonly Failure[],
    { nowMs, findTime, maxRetry }: { nowMs: number; findTime: number; maxRetry: number },
  ): Promise<number> {
    let count = 0;
    await this.#keeper.update(`failures:${client}`, readFailures, (stored = []) => {
      const failures = [...stored, ...added].filter(({ atMs }) => atMs > nowMs - findTime);
      count = failures.length;
      return count < maxRetry ? writeFailures(failures) : undefined;
    }, { ttl: findTime });
    return count;
  }

  /** Says whether there was anything to forgive. */
  forgive(forgiveness: Forgiveness, findTime: number): Promise<boolean> {
    return this.#keeper.update(`failures:${forgiveness.client}`, readFailures, (stored = []) => {
      const left = stored.filter((failure) => !forgives(forgiveness, failure));
      if (left.length === stored.length) throw KEEP;
      return writeFailures(left);
    }, { ttl: findTime });
  }
}
