import type { IpAddress } from "../cidr/mod.ts";
import { KeelsonError } from "../core/mod.ts";
import { BanTable, type Sentence } from "./bans.ts";
import { FailureLog, localTag } from "./failures.ts";
import { banLengthMs, memoryMs } from "./options.ts";
import type { Reporter } from "./reporter.ts";
import { NO_SLOT } from "./table.ts";
import type { ConnectionDetails, FailureDetails } from "./types.ts";

/** Follows what happens in one jail, to repeat it elsewhere. */
export interface JailFollower {
  /** `tag` stands for the account that was tried, and is 0 if none was named. */
  failed(client: IpAddress, atMs: number, details?: ConnectionDetails, tag?: number): void;
  /** With no `tag`, all of the client's failures were forgiven. */
  forgave?(client: IpAddress, atMs: number, tag?: number): void;
  /** `ordered` is true for an operator's change, and false for a ban earned by failures. */
  sentenced(client: IpAddress, sentence: Sentence, ordered: boolean): void;
}

const MANY_PERMANENT_BANS = 10_000;
const HOUR_MS = 3_600_000;
const FAILURES_A_CLIENT = 4;
const MIN_FAILURES_KEPT = 65_536;

/** Counts failures, and starts and ends bans. Hooks run last, so that they may call back in. */
export class Jail {
  readonly reporter: Reporter;
  readonly bans: BanTable = new BanTable();
  readonly failures: FailureLog = new FailureLog();
  follower: JailFollower | undefined;
  /** Gives an account a number above 0. Jails that share failures need one that they agree on. */
  tagOf: (account: string) => number = localTag;
  evictions = 0;

  constructor(reporter: Reporter) {
    this.reporter = reporter;
  }

  /** Ends and forgets whatever is due, and returns the time. */
  sweep(): number {
    const { bans, reporter } = this;
    const nowMs = reporter.clock.now();
    this.failures.dropUntil(nowMs - reporter.settings.findTime);
    for (let slot; (slot = bans.running.first) && bans.endOf(slot) <= nowMs;) {
      bans.running.remove(slot);
      bans.lapsed.push(slot);
      reporter.unbanned(bans.clientAt(slot), "expired");
    }
    const forgetUntilMs = nowMs - memoryMs(reporter.settings);
    for (let slot; (slot = bans.lapsed.first) && bans.endOf(slot) <= forgetUntilMs;) {
      bans.remove(slot);
    }
    return nowMs;
  }

  /** The client's ban that ran at the last sweep. */
  runningBan(client: IpAddress): Sentence | undefined {
    const slot = this.bans.find(client);
    return this.bans.running.has(slot) ? this.bans.sentenceAt(slot) : undefined;
  }

  fail(client: IpAddress, details?: FailureDetails): void {
    const nowMs = this.sweep();
    const { maxRetry } = this.reporter.settings;
    if (maxRetry === 0 || this.runningBan(client)) return;
    const tag = details?.account === undefined ? 0 : this.tagOf(details.account);
    const count = this.failures.add(client, nowMs, tag);
    if (count >= maxRetry) return this.convict(client, count, details);
    this.follower?.failed(client, nowMs, details, tag);
    this.trim();
  }

  forgive(client: IpAddress, account: string | undefined): void {
    const tag = account === undefined ? undefined : this.tagOf(account);
    if (tag === undefined) this.failures.forget(client);
    else this.failures.forgive(client, tag);
    this.follower?.forgave?.(client, this.sweep(), tag);
  }

  /** Bans a client for its failures, unless it is banned already. */
  convict(client: IpAddress, failures: number, details?: ConnectionDetails): void {
    const bannedAtMs = this.sweep();
    if (this.runningBan(client)) return;
    const { settings } = this.reporter;
    const banCount = this.#pastBans(client) + 1;
    let permanent = settings.permaBanAfter > 0 && banCount >= settings.permaBanAfter;
    if (permanent && this.bans.permanent >= settings.maxPermanentBans) {
      permanent = false;
      const message = "maxPermanentBans is reached, so repeat offenders get temporary bans";
      this.reporter.warn({ code: "PERMANENT_BANS_FULL", message });
    }
    const expiresAtMs = permanent ? Infinity : bannedAtMs + banLengthMs(settings, banCount);
    this.#start(client, { bannedAtMs, expiresAtMs, failures, banCount }, details);
  }

  /** Bans a client by hand. A permanent ban stays as it is. */
  ban(client: IpAddress, lengthMs: number): void {
    const bannedAtMs = this.sweep();
    const running = this.runningBan(client);
    if (running?.expiresAtMs === Infinity) return;
    if (lengthMs === Infinity) this.checkRoomForPermanent();
    const banCount = this.#pastBans(client) + (running ? 0 : 1);
    this.#start(client, { bannedAtMs, expiresAtMs: bannedAtMs + lengthMs, failures: 0, banCount });
  }

  checkRoomForPermanent(): void {
    const { maxPermanentBans } = this.reporter.settings;
    if (this.bans.permanent < maxPermanentBans) return;
    throw new KeelsonError(
      "PERMANENT_BANS_FULL",
      `The guard already holds maxPermanentBans (${maxPermanentBans}) permanent bans`,
    );
  }

  unban(client: IpAddress): boolean {
    const nowMs = this.sweep();
    const wasBanned = this.runningBan(client) !== undefined;
    const pardon = { bannedAtMs: nowMs, expiresAtMs: nowMs, failures: 0, banCount: 0 };
    this.adopt(client, pardon, nowMs);
    this.failures.forget(client);
    this.follower?.sentenced(client, pardon, true);
    if (wasBanned) this.reporter.unbanned(client, "manual");
    return wasBanned;
  }

  /** Takes on a sentence from elsewhere, with no event. One with no bans to count is a pardon. */
  adopt(client: IpAddress, sentence: Sentence, nowMs: number): void {
    const running = sentence.expiresAtMs > nowMs;
    if (sentence.banCount === 0) return this.bans.remove(this.bans.find(client));
    this.bans.put(client, sentence, running);
    if (running) this.failures.forget(client);
  }

  /** Gives the running automatic bans the lengths of the present settings. */
  retime(): void {
    const { bans, reporter: { settings, clock } } = this;
    const nowMs = clock.now();
    const changed: [IpAddress, Sentence][] = [];
    for (const slot of bans.running.slots()) {
      const sentence = bans.sentenceAt(slot);
      if (sentence.failures === 0 || sentence.expiresAtMs === Infinity) continue;
      const lengthMs = settings.maxRetry > 0 ? banLengthMs(settings, sentence.banCount) : 0;
      const expiresAtMs = Math.max(nowMs, sentence.bannedAtMs + lengthMs);
      if (expiresAtMs === sentence.expiresAtMs) continue;
      changed.push([bans.clientAt(slot), { ...sentence, expiresAtMs }]);
    }
    for (const [client, sentence] of changed) {
      bans.put(client, sentence, true);
      this.follower?.sentenced(client, sentence, true);
    }
  }

  /** Keeps within the ceiling. Bans never take all the room, or nobody new could be counted. */
  trim(): void {
    const { bans, failures, reporter } = this;
    const { maxTracked } = reporter.settings;
    const before = this.evictions;
    for (; this.#temporary > maxTracked; this.evictions++) {
      const past = bans.lapsed.first;
      const slot = past || bans.running.first;
      const client = bans.clientAt(slot);
      bans.remove(slot);
      if (past === NO_SLOT) reporter.unbanned(client, "evicted");
    }
    const maxClients = Math.max(maxTracked - this.#temporary, Math.ceil(maxTracked / 10));
    const maxFailures = Math.max(maxTracked * FAILURES_A_CLIENT, MIN_FAILURES_KEPT);
    for (; failures.clients > maxClients || failures.length > maxFailures; this.evictions++) {
      failures.dropOldest();
    }
    if (this.evictions === before) return;
    const message = "maxTracked is reached, so the oldest records are being given up";
    reporter.warn({ code: "TRACKING_FULL", message });
  }

  get #temporary(): number {
    return this.bans.running.size + this.bans.lapsed.size - this.bans.permanent;
  }

  #pastBans(client: IpAddress): number {
    const slot = this.bans.find(client);
    return slot === NO_SLOT ? 0 : this.bans.sentenceAt(slot).banCount;
  }

  #start(client: IpAddress, sentence: Sentence, details?: ConnectionDetails): void {
    this.bans.put(client, sentence, true);
    this.failures.forget(client);
    this.follower?.sentenced(client, sentence, sentence.failures === 0);
    this.reporter.banned(client, sentence, details);
    this.trim();
    if (this.bans.permanent <= MANY_PERMANENT_BANS) return;
    const message = `There are over ${MANY_PERMANENT_BANS} permanent bans, which never expire`;
    this.reporter.warn({ code: "PERMANENT_BANS_MANY", message }, HOUR_MS);
  }
}
