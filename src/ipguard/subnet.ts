import { IpAddress } from "../cidr/mod.ts";
import { checkInteger, mustBe } from "../internal/mod.ts";

export const DEFAULT_IPV6_SUBNET = 64;

/** The first word of 64:ff9b::/32, where a translator shows each IPv4 client as one address. */
const NAT64 = 0x64ff9b;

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
  return isGrouped(client, ipv6Subnet) ? `${client}/${ipv6Subnet}` : `${client}`;
}

/** Reads an address, or a client as {@linkcode nameOf} writes it. */
export function parseClient(text: string, ipv6Subnet: number): IpAddress {
  if (typeof text !== "string") throw new TypeError(mustBe("address", "a string", text));
  const [, start, length] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const address = IpAddress.parse(start);
  const [shortest, longest] = start?.includes(":")
    ? [address && isGrouped(address, ipv6Subnet) ? ipv6Subnet : 128, 128]
    : [32, 32];
  const bits = Number(length ?? longest);
  if (address && bits >= shortest && bits <= longest) return clientOf(address, ipv6Subnet);
  throw new RangeError(mustBe("address", `one address or an IPv6 /${ipv6Subnet}`, text));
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
