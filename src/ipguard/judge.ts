import type { CidrSet, IpAddress } from "../cidr/mod.ts";
import { silentLogger } from "../core/mod.ts";
import type { ClientFinder } from "./client.ts";
import type { Jail } from "./jail.ts";
import { localAddresses } from "./lists.ts";
import { NO_LOGGER } from "./options.ts";
import type { Reporter } from "./reporter.ts";
import { clientOf, toAddress } from "./subnet.ts";
import type { BlockReason, ConnectionDetails, GuardVerdict } from "./types.ts";

/** A list that a feed keeps fresh. */
export interface NamedList {
  readonly name: string;
  readonly set: CidrSet | undefined;
}

const ALLOWED: GuardVerdict = Object.freeze({ blocked: false });
const MAX_QUOTED_LENGTH = 64;

function listWith(lists: readonly NamedList[], address: IpAddress): string | undefined {
  for (const { name, set } of lists) if (set?.has(address)) return name;
}

/** Applies a guard's rules to an address, in their order. */
export class Judge {
  readonly jail: Jail;
  readonly #reporter: Reporter;
  readonly feeds: Record<"allow" | "block", NamedList[]> = { allow: [], block: [] };
  /** One for each middleware of the guard. They know its proxies. */
  readonly finders: ClientFinder[] = [];
  isAsnBarred: ((address: IpAddress) => boolean) | undefined;
  readonly blocks: Record<BlockReason, number> = {
    invalid_ip: 0,
    blacklist: 0,
    not_allowed: 0,
    permanent_ban: 0,
    manual_ban: 0,
    auto_ban: 0,
    geo: 0,
    asn: 0,
  };

  constructor(jail: Jail) {
    this.jail = jail;
    this.#reporter = jail.reporter;
  }

  decide(address: string | IpAddress | undefined, details?: ConnectionDetails): GuardVerdict {
    const parsed = toAddress(address);
    if (!parsed) return this.#refuse("invalid_ip", address, details);
    const { whitelist, blacklist, allowOnly, allowCountries, blockCountries } =
      this.#reporter.settings;
    if (whitelist?.has(parsed)) return ALLOWED;
    if (blacklist?.has(parsed)) return this.#refuse("blacklist", parsed, details);
    let list = listWith(this.feeds.allow, parsed);
    if (list) return { blocked: false, list };
    list = listWith(this.feeds.block, parsed);
    if (list) return this.#refuse("blacklist", parsed, details, { list });
    if (allowOnly && !allowOnly.has(parsed)) return this.#refuse("not_allowed", parsed, details);
    const banned = this.jail.bans.running.size > 0 && this.#refuseIfBanned(parsed, details);
    if (banned) return banned;
    if ((allowCountries ?? blockCountries) && !this.#countryMayEnter(parsed, details)) {
      return this.#refuse("geo", parsed, details);
    }
    return this.isAsnBarred?.(parsed) ? this.#refuse("asn", parsed, details) : ALLOWED;
  }

  isWhitelisted(address: IpAddress): boolean {
    const { whitelist, blacklist } = this.#reporter.settings;
    return whitelist?.has(address) ||
      (listWith(this.feeds.allow, address) !== undefined && !blacklist?.has(address));
  }

  /** Whether its failures count. A proxy's ban would shut out all who stand behind it. */
  mayBan(address: IpAddress): boolean {
    return !this.isWhitelisted(address) && !this.finders.some((finder) => finder.isProxy(address));
  }

  #refuseIfBanned(address: IpAddress, details?: ConnectionDetails): GuardVerdict | undefined {
    const { bans } = this.jail;
    const client = clientOf(address, this.#reporter.ipv6Subnet);
    // Most clients have no ban, and need not pay for reading the clock.
    if (!bans.covering(client)) return undefined;
    const nowMs = this.jail.sweep();
    const slot = bans.covering(client);
    if (!slot) return undefined;
    const { expiresAtMs, failures } = bans.sentenceAt(slot);
    if (expiresAtMs === Infinity) return this.#refuse("permanent_ban", address, details);
    const verdict = this.#refuse(failures > 0 ? "auto_ban" : "manual_ban", address, details);
    return { ...verdict, retryAfterMs: expiresAtMs - nowMs };
  }

  /** Whether it needs no country and no ASN. */
  isExempt(address: IpAddress): boolean {
    return (this.#reporter.settings.countryExempt ?? localAddresses()).has(address);
  }

  #countryMayEnter(address: IpAddress, details?: ConnectionDetails): boolean {
    const { geo, allowCountries, blockCountries } = this.#reporter.settings;
    const country = this.#reporter.countryOf(address, details);
    if (!country && this.isExempt(address)) return true;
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
    source?: { list: string },
  ): GuardVerdict {
    const { dryRun, onBlocked, logger } = this.#reporter.settings;
    this.blocks[reason]++;
    if (onBlocked || (logger !== silentLogger && logger !== NO_LOGGER)) {
      const parsed = toAddress(address);
      this.#reporter.blocked({
        address: String(address ?? "").slice(0, MAX_QUOTED_LENGTH),
        reason,
        ...source,
        transport: details?.transport,
        country: (parsed && this.#reporter.countryOf(parsed, details)) ?? undefined,
        dryRun,
      });
    }
    return { blocked: !dryRun, reason, ...source };
  }
}
