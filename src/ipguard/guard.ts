import type { IpAddress } from "../cidr/mod.ts";
import { type Duration, type Resource, systemClock, type Timer } from "../core/mod.ts";
import { checkOptions, mustBe, parsePositiveDuration } from "../internal/mod.ts";
import { Jail } from "./jail.ts";
import { Judge } from "./judge.ts";
import { type GuardOptions, type GuardRules, RULE_NAMES, settle } from "./options.ts";
import { Reporter } from "./reporter.ts";
import { restoreBans } from "./restore.ts";
import { checkSubnet, clientOf, parseClient, toAddress } from "./subnet.ts";
import type {
  Ban,
  ConnectionDetails,
  FailureDetails,
  GuardSnapshot,
  GuardStats,
  GuardVerdict,
} from "./types.ts";

const SWEEP_MS = 60_000;
const SUMMARY_MS = 300_000;

const judges = new WeakMap<Guard, Judge>();

/** A guard's insides, for the middleware and the subpaths. */
export function judgeOf(guard: Guard): Judge {
  const judge = judges.get(guard);
  if (judge) return judge;
  throw new TypeError(mustBe("guard", "a Guard", guard));
}

/** A guard's bans and failures. */
export function jailOf(guard: Guard): Jail {
  return judgeOf(guard).jail;
}

/**
 * Decides which addresses may connect, by lists, bans and countries.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Guard } from "@keelson/kit/ipguard";
 *
 * const guard = new Guard({ blacklist: ["192.0.2.0/24"], maxRetry: 2, banTime: "1h" });
 * assert.deepEqual(guard.check("192.0.2.7"), { blocked: true, reason: "blacklist" });
 * guard.recordFailure("198.51.100.1");
 * guard.recordFailure("198.51.100.1");
 * assert.deepEqual(guard.check("198.51.100.1").reason, "auto_ban");
 * ```
 */
export class Guard implements Resource, AsyncDisposable {
  readonly #reporter: Reporter;
  readonly #jail: Jail;
  readonly #judge: Judge;
  #timers: Timer[] = [];

  /** Checks the options and builds the lists. With no options, every address may connect. */
  constructor(options: GuardOptions = {}) {
    checkOptions("Guard", options, [...RULE_NAMES, "ipv6Subnet", "bans", "clock"]);
    const { clock = systemClock, ipv6Subnet, bans } = options;
    this.#reporter = new Reporter(settle(options), clock, checkSubnet(ipv6Subnet));
    this.#jail = new Jail(this.#reporter);
    this.#judge = new Judge(this.#jail);
    judges.set(this, this.#judge);
    if (bans !== undefined) restoreBans(this.#jail, bans);
  }

  /** Decides on an address. A refusal is counted and told to `onBlocked`. */
  check(address: string | IpAddress | undefined, details?: ConnectionDetails): GuardVerdict {
    const verdict = this.#judge.decide(address, details);
    this.#reporter.observer?.judged(verdict);
    return verdict;
  }

  /** Whether `whitelist`, or a feed that allows, lets the address through. It counts nothing. */
  isWhitelisted(address: string | IpAddress | undefined): boolean {
    const parsed = toAddress(address);
    return parsed !== undefined && this.#judge.isWhitelisted(parsed);
  }

  /** The running ban that ends last, of the client's own and its subnets'. It counts nothing. */
  banOf(address: string): Ban | undefined {
    this.#jail.sweep();
    const slot = this.#jail.bans.covering(this.#client(address));
    return slot ? this.#describe(slot) : undefined;
  }

  /** Counts a failed login or handshake, and bans the client at its `maxRetry`th. */
  recordFailure(address: string | IpAddress | undefined, details?: FailureDetails): void {
    const parsed = toAddress(address);
    const reporter = this.#reporter;
    if (!parsed) {
      const message = `A failure was not counted: ${mustBe("address", "an IP address", address)}`;
      reporter.warn({ code: "ADDRESS_UNKNOWN", message });
    } else if (this.#judge.mayBan(parsed)) {
      this.#jail.fail(clientOf(parsed, reporter.ipv6Subnet), details);
    }
  }

  /** Forgets a client's failures, or only those for `account`. Its bans, past and running, stay. */
  forgive(address: string | IpAddress | undefined, account?: string): void {
    const parsed = toAddress(address);
    if (parsed) this.#jail.forgive(clientOf(parsed, this.#reporter.ipv6Subnet), account);
  }

  /** Bans a client or a subnet for `duration` from now, by default `banTime`. A permanent ban stays so. */
  ban(address: string, duration: Duration = this.#reporter.settings.banTime): void {
    this.#jail.ban(this.#client(address), parsePositiveDuration(duration, "duration"));
  }

  /** Bans a client or a subnet until it is unbanned. */
  permaBan(address: string): void {
    this.#jail.ban(this.#client(address), Infinity);
  }

  /** Lifts a client's or a subnet's own ban, forgets its past, and says whether it was banned. */
  unban(address: string): boolean {
    return this.#jail.unban(this.#client(address));
  }

  /**
   * Changes the options that are named and keeps the rest. If one is bad, nothing changes. New ban
   * lengths apply to running automatic bans, and `maxRetry: 0` ends them.
   */
  reconfigure(changes: GuardRules): void {
    const before = this.#reporter.settings;
    const next = settle(checkOptions("reconfigure", changes, RULE_NAMES), before);
    this.#jail.sweep();
    this.#reporter.settings = next;
    const lengths = ["banTime", "banFactor", "maxBanTime"] as const;
    const turnedOff = next.maxRetry === 0 && before.maxRetry > 0;
    if (turnedOff || (next.maxRetry > 0 && lengths.some((name) => next[name] !== before[name]))) {
      this.#jail.retime();
    }
    this.#jail.sweep();
    this.#jail.trim();
  }

  /** The counters. It costs the same however many bans there are. */
  stats(): GuardStats {
    this.#jail.sweep();
    const { bans, failures, evictions } = this.#jail;
    return {
      blocks: { ...this.#judge.blocks },
      activeBans: bans.running.size,
      permanentBans: bans.permanent,
      rememberedBans: bans.lapsed.size,
      failingClients: failures.clients,
      evictions,
    };
  }

  /** The running bans and the counters, as a copy. */
  snapshot(): GuardSnapshot {
    const stats = this.stats();
    const bans = Array.from(this.#jail.bans.running.slots(), (slot) => this.#describe(slot));
    return { bans: bans.sort((a, b) => b.bannedAtMs - a.bannedAtMs), stats };
  }

  /** Optional. Reports expired bans even when no traffic comes, and logs a periodic summary. */
  start(): void {
    if (this.#timers.length > 0) return;
    const { clock } = this.#reporter;
    let logged = JSON.stringify(this.stats());
    const summarize = (): void => {
      const stats = this.stats();
      const previous = logged;
      logged = JSON.stringify(stats);
      if (logged !== previous) this.#reporter.settings.logger.info("guard summary", { ...stats });
    };
    this.#timers = [
      clock.every(SWEEP_MS, () => this.#jail.sweep(), { background: true }),
      clock.every(SUMMARY_MS, summarize, { background: true }),
    ];
  }

  /** Ends what {@linkcode Guard.start} began. The guard goes on answering. */
  stop(): void {
    for (const timer of this.#timers.splice(0)) timer.cancel();
  }

  /** Stops it. */
  [Symbol.asyncDispose](): Promise<void> {
    return Promise.resolve(this.stop());
  }

  #describe(slot: number): Ban {
    const { bans } = this.#jail;
    return this.#reporter.describe(bans.clientAt(slot), bans.sentenceAt(slot));
  }

  #client(address: string): IpAddress {
    return parseClient(address, this.#reporter.ipv6Subnet);
  }
}
