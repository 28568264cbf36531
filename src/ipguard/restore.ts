import { messageOf } from "../core/mod.ts";
import { checkBoolean, checkInteger, checkNumber, mustBe } from "../internal/mod.ts";
import type { Sentence } from "./bans.ts";
import type { Jail } from "./jail.ts";
import { parseClient } from "./subnet.ts";
import type { Ban } from "./types.ts";

const COUNT = { min: 0, max: 2 ** 31 - 1 };

/** Checks a ban that was kept outside the guard. */
export function toSentence(ban: Omit<Ban, "address">): Sentence {
  const permanent = checkBoolean("permanent", ban.permanent);
  return {
    bannedAtMs: checkNumber("bannedAtMs", ban.bannedAtMs),
    expiresAtMs: permanent ? Infinity : checkNumber("expiresAtMs", ban.expiresAtMs),
    failures: checkInteger("failures", ban.failures, COUNT),
    banCount: checkInteger("banCount", ban.banCount, COUNT),
  };
}

/** Loads the `bans` option. Of two bans for one client, the one that ends later holds. */
export function restoreBans(jail: Jail, bans: Iterable<string | Ban>): void {
  if (typeof bans !== "object" || !bans?.[Symbol.iterator]) {
    throw new TypeError(mustBe("bans", "an array or another iterable", bans));
  }
  const { clock, ipv6Subnet } = jail.reporter;
  const nowMs = clock.now();
  const forEver = { bannedAtMs: nowMs, permanent: true, failures: 0, banCount: 1 };
  Array.from(bans).forEach((item, at) => {
    try {
      const ban = typeof item === "string" ? { ...forEver, address: item } : item;
      const client = parseClient(ban?.address, ipv6Subnet);
      const sentence = toSentence(ban);
      const known = jail.bans.find(client);
      if (known && jail.bans.endOf(known) >= sentence.expiresAtMs) return;
      if (ban.permanent) jail.checkRoomForPermanent();
      jail.adopt(client, { ...sentence, banCount: sentence.banCount || 1 }, nowMs);
    } catch (cause) {
      const Mistake = cause instanceof TypeError ? TypeError : RangeError;
      throw new Mistake(`bans[${at}]: ${messageOf(cause)}`, { cause });
    }
  });
  jail.trim();
}
