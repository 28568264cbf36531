// Addresses as whole numbers, for arithmetic away from the hot paths.
import { IpAddress } from "./address.ts";
import { MAPPED } from "./scan.ts";

/** The number that 32-bit words make, highest first. */
export function joinWords(words: Iterable<number>): bigint {
  let value = 0n;
  for (const word of words) value = value << 32n | BigInt(word >>> 0);
  return value;
}

/** The address that has this number within its family. */
export function spellNumber(value: bigint, isIpv4: boolean): string {
  const [a, b, c, d] = [96n, 64n, 32n, 0n].map((by) => Number(BigInt.asIntN(32, value >> by)));
  return `${new IpAddress(a, b, isIpv4 ? MAPPED : c, d)}`;
}
