import type { IpAddress } from "../cidr/mod.ts";
import {
  type Duration,
  type Resource,
  silentLogger,
  systemClock,
  type Timer,
} from "../core/mod.ts";
import { checkOptions, mustBe, parsePositiveDuration } from "../internal/mod.ts";
import { Jail } from "./jail.ts";
import {
  type GuardOptions,
  type GuardRules,
  localAddresses,
  NO_LOGGER,
  RULE_NAMES,
  settle,
} from "./options.ts";
import { Reporter } from "./reporter.ts";
import { restoreBans } from "./restore.ts";
import { checkSubnet, clientOf, parseClient, toAddress } from "./subnet.ts";
import type {
  BlockReason,
  ConnectionDetails,
  GuardSnapshot,
  GuardStats,
  GuardVerdict,
} from "./types.ts";

const ALLOWED: GuardVerdict = Object.freeze({ blocked: false });
const SWEEP_MS = 60_000;
const SUMMARY_MS = 300_000;
const MAX_QUOTED_LENGTH = 64;

const jails = new WeakMap<Guard, Jail>();

/** A guard's insides, for the middleware and for sharing. */
export function jailOf(guard: Guard): Jail {
  const jail = jails.get(guard);
  if (jail) return jail;
  throw new TypeError(mustBe("guard", "a Guard", guard));
}

/**
 * Decides which addresses may connect, by lists, bans and countries.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Guard } from "@keelson/kit/ipguard";
 *
 * const guard = new Guard({ blacklist: ["192.0.2.0/24"], maxRetry: 2, banTime: "1h" });
 * assertEquals(guard.check("192.0.2.7"), { blocked: true, reason: "blacklist" });
 * guard.recordFailure("198.51.100.1");
 * guard.recordFailure("198.51.100.1");
 * assertEquals(guard.check("198.51.100.1").reason, "auto_ban");
 * ```
 */
export class Guard implements Resource, AsyncDisposable {
  readonly #reporter: Reporter;
  readonly #jail: Jail;
  readonly #blocks: Record<BlockReason, number> = {
    invalid_ip: 0,
    blacklist: 0,
    not_allowed: 0,
    permanent_ban: 0,
    manual_ban: 0,
    auto_ban: 0,
    geo: 0,
  };
  #timers: Timer[] = [];

  /** Checks the options and builds the lists. With no options, every address may connect. */
  constructor(options: GuardOptions = {}) {
    checkOptions("Guard", options, [...RULE_NAMES, "ipv6Subnet", "bans", "clock"]);
    const { clock = systemClock, ipv6Subnet, bans } = options;
    this.#reporter = new Reporter(settle(options), clock, checkSubnet(ipv6Subnet));
    this.#jail = new Jail(this.#reporter);
    jails.set(this, this.#jail);
    if (bans !== undefined) restoreBans(this.#jail, bans);
  }

  /** Decides on an address. A refusal is counted and told to `onBlocked`. */
  check(address: string | IpAddress | undefined, details?: ConnectionDetails): GuardVerdict {
    const parsed = toAddress(address);
    if (!parsed) return this.#refuse("invalid_ip", address, details);
    const { whitelist, blacklist, allowOnly, allowCountries, blockCountries } =
      this.#reporter.settings;
    if (whitelist?.has(parsed)) return ALLOWED;
    if (blacklist?.has(parsed)) return this.#refuse("blacklist", parsed, details);
    if (allowOnly && !allowOnly.has(parsed)) return this.#refuse("not_allowed", parsed, details);
    const banned = this.#jail.bans.running.size > 0 && this.#refuseIfBanned(parsed, details);
    if (banned) return banned;
    const barred = (allowCountries ?? blockCountries) && !this.#countryMayEnter(parsed, details);
    return barred ? this.#refuse("geo", parsed, details) : ALLOWED;
  }

  /** Counts a failed login or handshake, and bans the client at its `maxRetry`th. */
  recordFailure(address: string | IpAddress | undefined, details?: ConnectionDetails): void {
    const parsed = toAddress(address);
    const reporter = this.#reporter;
    if (!parsed) {
      const message = `A failure was not counted: ${mustBe("address", "an IP address", address)}`;
      reporter.warn({ code: "ADDRESS_UNKNOWN", message });
    } else if (!reporter.settings.whitelist?.has(parsed)) {
      this.#jail.fail(clientOf(parsed, reporter.ipv6Subnet), details);
    }
  }

  /** Bans a client for `duration` from now, by default `banTime`. A permanent ban stays so. */
  ban(address: string, duration: Duration = this.#reporter.settings.banTime): void {
    this.#jail.ban(this.#client(address), parsePositiveDuration(duration, "duration"));
  }

  /** Bans a client until it is unbanned. */
  permaBan(address: string): void {
    this.#jail.ban(this.#client(address), Infinity);
  }

  /** Lifts a client's ban, forgets its failures and past bans, and says whether it was banned. */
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
      blocks: { ...this.#blocks },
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
    const table = this.#jail.bans;
    const bans = Array.from(
      table.running.slots(),
      (slot) => this.#reporter.describe(table.clientAt(slot), table.sentenceAt(slot)),
    );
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

  #client(address: string): IpAddress {
    return parseClient(address, this.#reporter.ipv6Subnet);
  }

  #refuseIfBanned(address: IpAddress, details?: ConnectionDetails): GuardVerdict | undefined {
    const client = clientOf(address, this.#reporter.ipv6Subnet);
    // Most clients have no ban, and need not pay for reading the clock.
    if (!this.#jail.runningBan(client)) return undefined;
    const nowMs = this.#jail.sweep();
    const ban = this.#jail.runningBan(client);
    if (!ban) return undefined;
    if (ban.expiresAtMs === Infinity) return this.#refuse("permanent_ban", address, details);
    const verdict = this.#refuse(ban.failures > 0 ? "auto_ban" : "manual_ban", address, details);
    return { ...verdict, retryAfterMs: ban.expiresAtMs - nowMs };
  }

  #countryMayEnter(address: IpAddress, details?: ConnectionDetails): boolean {
    const { geo, allowCountries, blockCountries, countryExempt } = this.#reporter.settings;
    const country = this.#reporter.countryOf(address, details);
    if (!country && (countryExempt ?? localAddresses()).has(address)) return true;
    if (country === null) return false;
    if (!geo && details?.country === undefined) {
      const message = "Countries are listed, but there is no geo option and the request has none";
      this.#reporter.warn({ code: "GEO_MISSING", message });
    }
    return allowCountries?.has(country ?? "ZZ") ?? !blockCountries!.has(country ?? "ZZ");
  }

  #refuse(
    reason: BlockReason,
    address: string | IpAddress | undefined,
    details?: ConnectionDetails,
  ): GuardVerdict {
    const { dryRun, onBlocked, logger } = this.#reporter.settings;
    this.#blocks[reason]++;
    if (onBlocked || (logger !== silentLogger && logger !== NO_LOGGER)) {
      const parsed = toAddress(address);
      this.#reporter.blocked({
        address: String(address ?? "").slice(0, MAX_QUOTED_LENGTH),
        reason,
        transport: details?.transport,
        country: (parsed && this.#reporter.countryOf(parsed, details)) ?? undefined,
        dryRun,
      });
    }
    return { blocked: !dryRun, reason };
  }
}
