import type { IpAddress } from "../cidr/mod.ts";
import type { Clock } from "../core/mod.ts";
import { callHook } from "../internal/mod.ts";
import type { Sentence } from "./bans.ts";
import { NO_LOGGER, type Settings } from "./options.ts";
import { nameOf } from "./subnet.ts";
import type {
  Ban,
  BlockEvent,
  ConnectionDetails,
  GuardVerdict,
  GuardWarning,
  UnbanEvent,
} from "./types.ts";

const MINUTE_MS = 60_000;
const MAX_BLOCK_LINES_A_MINUTE = 1000;

/** Hears all that a guard decides, to measure it. */
export interface Observer {
  judged(verdict: GuardVerdict): void;
  banned(sentence: Sentence): void;
  unbanned(reason: UnbanEvent["reason"]): void;
}

/** Holds a guard's settings, and tells its hooks and its logger what happens. */
export class Reporter {
  settings: Settings;
  observer: Observer | undefined;
  readonly clock: Clock;
  readonly ipv6Subnet: number;
  readonly #quietUntilMs = new Map<string, number>();
  readonly #logged = new Set<string>();
  #loggedSinceMs = -Infinity;

  constructor(settings: Settings, clock: Clock, ipv6Subnet: number) {
    this.settings = settings;
    this.clock = clock;
    this.ipv6Subnet = ipv6Subnet;
  }

  /** The address's country in capitals. `null` if the lookup failed. */
  countryOf(address: IpAddress, details?: ConnectionDetails): string | undefined | null {
    const { geo } = this.settings;
    try {
      const code = typeof geo === "function"
        ? geo(`${address}`)
        : geo
        ? geo.get(address)
        : details?.country;
      const country = code?.toUpperCase();
      // Cloudflare's code for an unknown country is XX.
      return country && country !== "XX" && country !== "ZZ" ? country : undefined;
    } catch (cause) {
      this.warn({ code: "GEO_FAILED", message: "The country lookup failed", cause });
      return null;
    }
  }

  describe(client: IpAddress, sentence: Sentence, details?: ConnectionDetails): Ban {
    const { bannedAtMs, expiresAtMs, failures, banCount } = sentence;
    const permanent = expiresAtMs === Infinity;
    const address = nameOf(client, this.ipv6Subnet);
    const ban: Ban = { address, bannedAtMs, permanent, failures, banCount };
    if (!permanent) ban.expiresAtMs = expiresAtMs;
    const country = this.countryOf(client, details);
    if (country) ban.country = country;
    return ban;
  }

  blocked(event: BlockEvent): void {
    const { onBlocked, logger } = this.settings;
    const nowMs = this.clock.monotonic();
    if (nowMs - this.#loggedSinceMs >= MINUTE_MS) {
      this.#logged.clear();
      this.#loggedSinceMs = nowMs;
    }
    const lines = this.#logged.size;
    if (lines < MAX_BLOCK_LINES_A_MINUTE) this.#logged.add(event.reason + event.address);
    if (this.#logged.size > lines) logger.info("address blocked", { ...event });
    callHook("onBlocked", onBlocked, event, logger);
  }

  banned(client: IpAddress, sentence: Sentence, details?: ConnectionDetails): void {
    const { logger } = this.settings;
    const transport = details?.transport;
    const event = { ...this.describe(client, sentence, details), ...transport && { transport } };
    const hook = event.permanent ? "onPermaBanned" : "onBanned";
    this.observer?.banned(sentence);
    logger.warn("address banned", event);
    callHook(hook, this.settings[hook], event, logger);
  }

  unbanned(client: IpAddress, reason: UnbanEvent["reason"]): void {
    const { onUnbanned, logger } = this.settings;
    const event = { address: nameOf(client, this.ipv6Subnet), reason };
    this.observer?.unbanned(reason);
    logger.info("address unbanned", event);
    callHook("onUnbanned", onUnbanned, event, logger);
  }

  /** Warnings with the same `topic` are not repeated within `quietMs`. */
  warn(warning: GuardWarning, quietMs = MINUTE_MS, topic: string = warning.code): void {
    const { code, message, cause } = warning;
    const nowMs = this.clock.monotonic();
    if (nowMs < (this.#quietUntilMs.get(topic) ?? -Infinity)) return;
    const { onWarning, logger } = this.settings;
    // Nobody else would hear why a guard refuses everyone.
    if (logger === NO_LOGGER && !onWarning && !this.#quietUntilMs.has(topic)) {
      console.warn(`Keelson ipguard: ${message} (${code})`);
    }
    this.#quietUntilMs.set(topic, nowMs + quietMs);
    logger.warn(message, { code, error: cause });
    callHook("onWarning", onWarning, warning, logger);
  }
}
