// What the bits of addresses suggest, where a list does not say.
import { IpAddress } from "../address.ts";
import { joinWords, spellNumber } from "../numbers.ts";
import { tidyEntry } from "./spelling.ts";

const IPV4_END = 1n << 32n;

function numberOf(text: string): { value: bigint; bits: number } | undefined {
  const address = IpAddress.parse(tidyEntry(text));
  if (!address) return undefined;
  const words = address.version === 4 ? [address.d] : [address.a, address.b, address.c, address.d];
  return { value: joinWords(words), bits: words.length * 32 };
}

/** Whether two addresses are the ends of whole blocks, which two hosts hardly ever are. */
export function boundBlocks(firstText: string, lastText: string): boolean {
  const [first, last] = [numberOf(firstText), numberOf(lastText)];
  if (!first || !last || first.bits !== last.bits || first.value > last.value) return false;
  const size = last.value - first.value + 1n;
  const isPrefix = size >= 8n && (size & size - 1n) === 0n && first.value % size === 0n;
  return isPrefix || (first.value % 256n === 0n && size % 256n === 0n);
}

/** Whether the address is the first of a block of `size` addresses. */
export function startsBlock(text: string, size: bigint): boolean {
  const value = numberOf(text)?.value;
  return value !== undefined && size > 1n && (size & size - 1n) === 0n && value % size === 0n;
}

/** Whether the address is the first of a prefix of this length. */
export function startsPrefix(text: string, length: number): boolean {
  const bits = numberOf(text)?.bits ?? 0;
  return length >= 8 && length < bits && startsBlock(text, 1n << BigInt(bits - length));
}

/** Whether a number after an address may be its prefix length. Low ones are mostly counts. */
export function mayBeLength(address: string, text: string): boolean {
  const length = Number(/^\/?(\d{1,3})$/.exec(text)?.[1]);
  const isUsual = length >= 16 && length < (numberOf(address)?.bits ?? 0);
  return isUsual || startsPrefix(address, length) || (text[0] === "/" && length >= 0);
}

/** The range of `count` addresses from `first`. What cannot be one stays text that is no entry. */
export function countedRange(first: string, count: string): string {
  const start = numberOf(first);
  const end = start && /^[1-9]\d{0,38}$/.test(count) && start.value + BigInt(count);
  if (!end || end > 1n << BigInt(start.bits)) return `${first}+${count}`;
  return `${first}-${spellNumber(end - 1n, start.bits === 32)}`;
}

/** The range between two addresses that are written as whole numbers, if they can be that. */
export function integerRange(firstText: string, lastText: string): string | undefined {
  if (!/^\d{1,39}$/.test(firstText) || !/^\d{8,39}$/.test(lastText)) return undefined;
  const [first, last] = [BigInt(firstText), BigInt(lastText)];
  // No network starts in 0.0.0.0/8 but the one at zero. Such a number is a row's own, or a year.
  if ((first > 0n && first < 1n << 24n) || last >= 1n << 128n) return undefined;
  // Nor does one run from IPv4's numbers into IPv6's.
  if (first > 0n && first < IPV4_END && last >= IPV4_END) return undefined;
  return `${spellNumber(first, last < IPV4_END)}-${spellNumber(last, last < IPV4_END)}`;
}
