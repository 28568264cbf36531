import type { Verdict } from "./verbs.ts";

/** One thing that a line says: an entry with its verdict, or what is wrong with some text. */
export type Finding = { text: string; verdict?: Verdict; fault?: string };

/** The word for every address, which is a list's default and no entry. */
export const EVERYONE = "all";

export const MAY_BE_LENGTH =
  "may be a prefix length or a size: only the one address was taken, so write address/length";
export const MAY_BE_RANGE = "may be a range or two addresses: write first-last, or one to a line";
export const UNUSED = "is an address that this layout has no use for";
export const UNKNOWN_ACTION = "is neither to block nor to allow";
