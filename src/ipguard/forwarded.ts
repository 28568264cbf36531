import { type CidrSet, IpAddress } from "../cidr/mod.ts";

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

/**
 * Walks a forwarding header from the right, where trusted proxies wrote, to the first address that
 * is not one of them. What stands to the left of that is the client's own claim. An entry that is
 * no address gives `undefined`, and a header with only trusted ones gives `peer`.
 */
export function forwardedClient(
  header: string,
  isRfc7239: boolean,
  trusted: CidrSet,
  peer: IpAddress,
): IpAddress | undefined {
  for (let end = header.length; end > 0;) {
    const start = isRfc7239 ? elementStart(header, end) : header.lastIndexOf(",", end - 1) + 1;
    const entry = header.slice(start, end).trim();
    end = start - 1;
    if (entry === "") continue;
    const address = parseNode(isRfc7239 ? forParameter(entry) : entry);
    if (!address || !trusted.has(address)) return address;
  }
  return peer;
}
