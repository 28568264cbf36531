import { IpAddress } from "../cidr/mod.ts";
import { checkInteger, mustBe } from "../internal/mod.ts";

export const DEFAULT_IPV6_SUBNET = 64;

/** The first word of 64:ff9b::/32, where a translator shows each IPv4 client as one address. */
const NAT64 = 0x64ff9b;

/** A subnet wider than one client, which is banned by hand as a whole. */
export class Subnet extends IpAddress {
  readonly length: number;

  constructor(inside: IpAddress, length: number) {
    const { a, b, c, d } = inside.network(length);
    super(a, b, c, d);
    this.length = length;
  }
}

export function checkSubnet(ipv6Subnet: number = DEFAULT_IPV6_SUBNET): number {
  return checkInteger("ipv6Subnet", ipv6Subnet, { min: 16, max: 128 });
}

export function toAddress(address: string | IpAddress | undefined): IpAddress | undefined {
  return address instanceof IpAddress ? address : IpAddress.parse(address);
}

function isGrouped(address: IpAddress, ipv6Subnet: number): boolean {
  return address.version === 6 && address.a !== NAT64 && ipv6Subnet < 128;
}

/** The address that stands for all those which count as the same client. */
export function clientOf(address: IpAddress, ipv6Subnet: number): IpAddress {
  return isGrouped(address, ipv6Subnet) ? address.network(ipv6Subnet) : address;
}

export function nameOf(client: IpAddress, ipv6Subnet: number): string {
  if (client instanceof Subnet) return `${client}/${client.length}`;
  return isGrouped(client, ipv6Subnet) ? `${client}/${ipv6Subnet}` : `${client}`;
}

/** Reads an address, or a client or a subnet as {@linkcode nameOf} writes it. */
export function parseClient(text: string, ipv6Subnet: number): IpAddress {
  if (typeof text !== "string") throw new TypeError(mustBe("address", "a string", text));
  const [, start, length] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const address = IpAddress.parse(start);
  const longest = start?.includes(":") ? 128 : 32;
  const hostBits = longest - Number(length ?? longest);
  // The length of an IPv4-mapped subnet counts the 96 bits in front.
  const bits = (address?.version === 4 ? 32 : 128) - hostBits;
  if (!address || hostBits < 0 || bits < 1) {
    throw new RangeError(mustBe("address", "one address or a subnet", text));
  }
  const isOneClient = hostBits === 0 || (isGrouped(address, ipv6Subnet) && bits >= ipv6Subnet);
  return isOneClient ? clientOf(address, ipv6Subnet) : new Subnet(address, bits);
}

/**
 * One name for all the addresses that count as the same client: an IPv4 address, or an IPv6
 * subnet such as `2001:db8::/64`. Text that is not an address gives `undefined`.
 *
 * @param ipv6Subnet The length of the subnet. Default: 64.
 */
export function clientKey(address: string | undefined, ipv6Subnet?: number): string | undefined {
  const length = checkSubnet(ipv6Subnet);
  const parsed = IpAddress.parse(address);
  return parsed && nameOf(clientOf(parsed, length), length);
}
