import { CidrSet } from "../cidr/mod.ts";
import { messageOf } from "../core/mod.ts";

/**
 * Addresses, prefixes, ranges and the names `"loopback"`, `"private"` and `"link-local"`, or a set
 * that is already built.
 */
export type AddressList = CidrSet | Iterable<string>;

const NAMED_RANGES = new Map([
  ["loopback", ["127.0.0.0/8", "::1"]],
  ["private", ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"]],
  ["link-local", ["169.254.0.0/16", "fe80::/10"]],
]);

let localSet: CidrSet | undefined;

/** The addresses that the internet does not route. */
export function localAddresses(): CidrSet {
  return localSet ??= checkList("local", [...NAMED_RANGES.keys(), "100.64.0.0/10"]);
}

/** The entries of a list that has them. A set has not, and a mistake is left for later. */
export function entriesOf(list: AddressList): string[] | undefined {
  if (Array.isArray(list)) return list;
  return typeof list === "object" && list && Symbol.iterator in list ? [...list] : undefined;
}

/** Builds a list. `ignored` is a name that the caller has its own use for. */
export function checkList(name: string, list: AddressList, ignored = ""): CidrSet {
  if (list instanceof CidrSet) return list;
  let entries = entriesOf(list);
  // No address has these letters, and looking for them spares a long list a copy.
  if (entries?.some((entry) => /^[lpu]/.test(entry))) {
    entries = entries.flatMap((entry) => entry === ignored ? [] : NAMED_RANGES.get(entry) ?? entry);
  }
  try {
    return new CidrSet(entries ?? list);
  } catch (error) {
    const Mistake = error instanceof RangeError ? RangeError : TypeError;
    throw new Mistake(messageOf(error).replace(/^entries/, name), { cause: error });
  }
}
