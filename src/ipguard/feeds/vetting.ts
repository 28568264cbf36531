// Whether a download is fit to replace the list in use.
import {
  type CidrSet,
  type ParsedList,
  setCoverage,
  setIntersection,
  setRanges,
} from "../../cidr/mod.ts";
import type { FeedSettings } from "./options.ts";

/** How large a list is. */
export interface Measure {
  entries: number;
  ipv4: number;
  ipv6: number;
}

/** Below these sizes a list can triple for the most ordinary reasons: 10 entries, a /12, a /20. */
const SMALL: Measure = { entries: 10, ipv4: 2 ** 20, ipv6: 2 ** 108 };
const UNITS = { entries: "entries", ipv4: "IPv4 addresses", ipv6: "IPv6 addresses" };

export function measure(set: CidrSet, entries: number): Measure {
  return { entries, ...setCoverage(set) };
}

/** What is wrong with a list as it was read. */
export function faultOfList(
  { entries, kind, problems }: ParsedList,
  { action }: FeedSettings,
): string | undefined {
  if (entries.length === 0) return problems.at(-1)!.message.replace("The list", "it");
  if (problems.some(({ incomplete }) => incomplete)) return "it is cut short or malformed";
  if (kind !== "plain" && kind !== action) return `its rules ${kind}, and the feed is to ${action}`;
}

/** What is wrong with the size of a list, alone or beside the one in use. */
export function faultOfSize(
  next: Measure,
  last: Measure | undefined,
  maxChange: number,
): string | undefined {
  if (maxChange === Infinity) return undefined;
  const advice = "If that is right, call refresh({ force: true }), or set maxChange to Infinity";
  // Half of IPv4, or half the size of 2000::/3, from which IPv6 is handed out.
  if (next.ipv4 > 2 ** 31 || next.ipv6 > 2 ** 124) {
    return `it covers most of the internet. ${advice}`;
  }
  for (const unit of last ? ["entries", "ipv4", "ipv6"] as const : []) {
    const [less, more] = [last![unit], next[unit]].sort((a, b) => a - b);
    if (more < SMALL[unit] || more <= less * maxChange) continue;
    const verb = more === next[unit] ? "grew" : "shrank";
    return `it ${verb} from ${last![unit]} to ${next[unit]} ${UNITS[unit]}. ${advice}`;
  }
}

/** Names the first of the addresses that must never be blocked which `set` covers. */
export function faultOfCover(set: CidrSet, spared: CidrSet[]): string | undefined {
  const [covered] = spared.flatMap((other) => setRanges(setIntersection(set, other)));
  return covered && `it covers ${covered}, which is a trusted proxy or in protect`;
}
