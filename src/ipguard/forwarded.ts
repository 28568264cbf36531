import { IpAddress } from "../cidr/mod.ts";

const WITH_PORT = /^(?:\[([^\]]+)\]|([\d.]+))(?::(?:\d{1,5}|_[\w.-]+))?$/;
const PAIR = /\s*([^=;\s]*)(?:=(?:"((?:[^"\\]|\\.)*)"|([^;"\s]*)))?\s*(?:;|$)/gy;

/** Reads an address as proxies write it: bare, in brackets, or with a port. */
export function parseNode(text: string | undefined): IpAddress | undefined {
  const bare = IpAddress.parse(text);
  if (bare || typeof text !== "string") return bare;
  const trimmed = text.trim();
  const [, bracketed, dotted] = WITH_PORT.exec(trimmed) ?? [];
  return IpAddress.parse(bracketed ?? dotted ?? trimmed);
}

/** Where the element that ends at `end` starts. Read backwards, a client's stray quote is inert. */
function elementStart(header: string, end: number): number {
  let quoted = false;
  let at = end;
  for (; at > 0 && (quoted || header[at - 1] !== ","); at--) {
    if (header[at - 1] === '"' && !(quoted && header[at - 2] === "\\")) quoted = !quoted;
  }
  return at;
}

/** The `for` parameter of one element of an RFC 7239 `Forwarded` header. */
function forParameter(element: string): string | undefined {
  const found = [...element.matchAll(PAIR)].filter(([, name]) => name.toLowerCase() === "for");
  return found.length === 1 ? found[0][2]?.replace(/\\(.)/g, "$1") ?? found[0][3] : undefined;
}

/** The address in one entry of a header. */
function entryAddress(name: string, entry: string): IpAddress | undefined {
  if (name === "forwarded") return parseNode(forParameter(entry));
  // CloudFront always adds a port, and puts no brackets around IPv6.
  return parseNode(name === "cloudfront-viewer-address" ? entry.replace(/:\d+$/, "") : entry);
}

/**
 * Walks a forwarding header from the right, where trusted proxies wrote, to the first address that
 * is not one of them, or else to the leftmost. What stands further left is the client's own claim.
 * An entry that is no address gives `undefined`, and a header with no entries `null`.
 *
 * @param isProxy Is given each address, and how many proxies stand to the right of it.
 */
export function forwardedClient(
  name: string,
  header: string,
  isProxy: (address: IpAddress | undefined, hops: number) => boolean,
): IpAddress | undefined | null {
  let address: IpAddress | undefined | null = null;
  for (let end = header.length, hops = 1; end > 0;) {
    const start = name === "forwarded"
      ? elementStart(header, end)
      : header.lastIndexOf(",", end - 1) + 1;
    const entry = header.slice(start, end).trim();
    end = start - 1;
    if (entry === "") continue;
    address = entryAddress(name, entry);
    if (!isProxy(address, hops++)) break;
  }
  return address;
}
