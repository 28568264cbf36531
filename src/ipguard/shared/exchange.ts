import type { Sentence } from "../bans.ts";
import type { Jail } from "../jail.ts";
import { memoryMs } from "../options.ts";
import { nameOf, parseClient } from "../subnet.ts";
import { isUnreadable, type Keeper } from "./keeper.ts";
import type { Outbox } from "./outbox.ts";
import { type Changes, openSentence, Records } from "./records.ts";
import { BanRoster } from "./roster.ts";

const CONCURRENCY = 16;
/** Begins an entry of the list of changes. Release 0.1 takes it for a client with no ban. */
const FORGIVEN = "forgiven ";
const DAY_MS = 86_400_000;
/** A record outlives its ban, so that an instance which was cut off learns that it is over. */
const MIN_KEPT_MS = DAY_MS;
const MAX_KEPT_MS = 90 * DAY_MS;

/** Whether a ban earned here should replace what the store has: a shorter ban, or an old pardon. */
function outranks(ours: Sentence, stored: Sentence): boolean {
  if (stored.banCount === 0) return ours.bannedAtMs >= stored.bannedAtMs;
  return ours.expiresAtMs > stored.expiresAtMs;
}

/** Brings one jail and the store into agreement, a round at a time. */
export class Exchange {
  readonly #jail: Jail;
  readonly #outbox: Outbox;
  readonly #records: Records;
  readonly #roster: BanRoster | undefined;
  readonly #skip: Keeper["skip"];
  readonly #reloadMs: number;
  #seen: Changes | undefined;
  #reloadAtMs = -Infinity;

  constructor(jail: Jail, outbox: Outbox, keeper: Keeper, reloadMs: number) {
    this.#jail = jail;
    this.#outbox = outbox;
    this.#records = new Records(keeper);
    this.#skip = keeper.skip;
    if (keeper.store.scansToList === true) {
      this.#roster = new BanRoster(keeper, this.#records, jail.reporter.clock);
    }
    this.#reloadMs = reloadMs;
  }

  /** Failures go after the news is in, so that a ban they lead to counts the client's past ones. */
  async round(): Promise<void> {
    try {
      await this.#sendBans();
      await this.#sendForgiveness();
      await this.#receive();
      await this.#sendFailures();
      await this.#sendBans();
    } finally {
      this.#jail.sweep();
      this.#jail.trim();
    }
  }

  async #sendBans(): Promise<void> {
    const { clock, settings } = this.#jail.reporter;
    const batch = [...this.#outbox.bans];
    if (batch.length === 0) return;
    await this.#roster?.enter(batch.map(([name]) => name));
    await this.#forEach(batch, ([name, { sentence, ordered }]) => {
      const keptMs = sentence.banCount === 0 ? MAX_KEPT_MS : memoryMs(settings);
      const ttlMs = Math.max(sentence.expiresAtMs - clock.now(), 0) +
        Math.min(Math.max(keptMs, MIN_KEPT_MS), MAX_KEPT_MS);
      const replaces = (stored: Sentence): boolean => ordered || outranks(sentence, stored);
      return this.#records.putBan(name, sentence, ttlMs, replaces);
    });
    await this.#records.announce(batch.map(([name]) => name), clock.now());
    for (const [name, sent] of batch) {
      if (this.#outbox.bans.get(name) === sent) this.#outbox.bans.delete(name);
    }
  }

  async #sendForgiveness(): Promise<void> {
    const { clock, settings } = this.#jail.reporter;
    const news: string[] = [];
    await this.#forEach([...this.#outbox.forgiven], async ([name, forgiveness]) => {
      if (await this.#records.forgive(forgiveness, settings.findTime)) news.push(FORGIVEN + name);
      if (this.#outbox.forgiven.get(name) === forgiveness) this.#outbox.forgiven.delete(name);
    });
    if (news.length > 0) await this.#records.announce(news, clock.now());
  }

  async #sendFailures(): Promise<void> {
    const jail = this.#jail;
    const batch = [...this.#outbox.failures];
    // Never sent twice: a write that timed out may have landed, and would count double.
    this.#outbox.failures.clear();
    await this.#forEach(batch, async ([name, { client, failures, details }]) => {
      const nowMs = jail.sweep();
      const { findTime, maxRetry } = jail.reporter.settings;
      if (maxRetry === 0 || jail.runningBan(client)) return;
      const count = await this.#records.addFailures(name, failures, { nowMs, findTime, maxRetry });
      if (count >= maxRetry) jail.convict(client, count, details);
    });
  }

  async #receive(): Promise<void> {
    const { clock } = this.#jail.reporter;
    const changes = await this.#records.changes() ?? await this.#records.announce([], clock.now());
    const sameList = changes.epochMs === this.#seen?.epochMs;
    const missed = sameList ? changes.count - this.#seen!.count : -1;
    const isCovered = missed >= 0 && missed <= changes.recent.length;
    const news = new Set(isCovered ? changes.recent.slice(changes.recent.length - missed) : []);
    for (const entry of news) {
      if (entry.startsWith(FORGIVEN) && news.delete(entry)) this.#forgive(entry);
    }
    await this.#roster?.catchUp(changes);
    const due = this.#outbox.incomplete || clock.monotonic() >= this.#reloadAtMs;
    if (due || !isCovered || this.#roster?.grew) {
      await this.#reload();
      this.#reloadAtMs = clock.monotonic() + this.#reloadMs;
    }
    // Also after a reload, as the roster lacks the news of release 0.1 while a scan is under way.
    await this.#records.bans(news, (name, stored) => this.#adopt(name, stored, false));
    this.#seen = changes;
  }

  /** This instance counts the failures that it saw itself, too. */
  #forgive(entry: string): void {
    const { failures, reporter } = this.#jail;
    const [name, tag] = entry.slice(FORGIVEN.length).split(" ");
    try {
      const client = parseClient(name, reporter.ipv6Subnet);
      if (tag === "all") failures.forget(client);
      else failures.forgive(client, Number(tag));
    } catch (cause) {
      this.#skip(cause);
    }
  }

  /** Reads every ban, and queues those that only this instance has. */
  async #reload(): Promise<void> {
    const { bans, reporter } = this.#jail;
    const merging = this.#outbox.incomplete;
    const settled = new Set<string>();
    this.#outbox.incomplete = false;
    if (this.#roster) this.#roster.grew = false;
    try {
      await (this.#roster ?? this.#records).eachBan((name, stored) => {
        if (this.#adopt(name, stored, merging)) settled.add(name);
      });
    } catch (error) {
      this.#outbox.incomplete ||= merging;
      throw error;
    }
    this.#jail.sweep();
    const unknown = Array.from(bans.running.slots(), (slot) => bans.clientAt(slot))
      .filter((client) => !settled.has(nameOf(client, reporter.ipv6Subnet)));
    for (const client of unknown) {
      const ban = this.#jail.runningBan(client);
      if (ban) this.#outbox.sentenced(client, ban, false);
    }
  }

  /** Takes on a stored ban. Gives false if the ban made here is the one to keep. */
  #adopt(name: string, stored: unknown, merging: boolean): boolean {
    const jail = this.#jail;
    if (stored === undefined || this.#outbox.bans.has(name)) return true;
    try {
      const client = parseClient(name, jail.reporter.ipv6Subnet);
      const sentence = openSentence(name, stored);
      const ours = jail.runningBan(client);
      if (merging && ours && outranks(ours, sentence)) return false;
      const newlyPermanent = sentence.expiresAtMs === Infinity && ours?.expiresAtMs !== Infinity;
      if (newlyPermanent) jail.checkRoomForPermanent();
      jail.adopt(client, sentence, jail.reporter.clock.now());
      jail.trim();
    } catch (cause) {
      this.#skip(cause);
    }
    return true;
  }

  /** One bad record spares the others, and a failing store is not asked again and again. */
  async #forEach<Item>(items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
    for (let at = 0; at < items.length; at += CONCURRENCY) {
      const outcomes = await Promise.allSettled(items.slice(at, at + CONCURRENCY).map(work));
      for (const outcome of outcomes) {
        if (outcome.status === "fulfilled") continue;
        if (!isUnreadable(outcome.reason)) throw outcome.reason;
        this.#skip(outcome.reason);
      }
    }
  }
}
