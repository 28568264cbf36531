// The PROXY protocol, versions 1 and 2: https://www.haproxy.org/download/2.6/doc/proxy-protocol.txt
import { IpAddress } from "../cidr/mod.ts";

/** One end of a connection. */
export interface ProxyEndpoint {
  /** The IP address, in its canonical spelling. An IPv4-mapped one is given as IPv4. */
  readonly address: string;
  /** The port. */
  readonly port: number;
}

/** An extension of a version 2 header. */
export interface ProxyTlv {
  /** Such as 0x02 for the host name that the client asked for, or 0xea for AWS. */
  readonly type: number;
  /** Its bytes. */
  readonly value: Uint8Array;
}

/** What a trusted proxy said about a connection. */
export interface ProxyHeader {
  /** 1 for text, 2 for binary. */
  readonly version: 1 | 2;
  /** The client. Absent in a health check (LOCAL or UNKNOWN), and for a client with no IP address. */
  readonly source?: ProxyEndpoint;
  /** What the client connected to. */
  readonly destination?: ProxyEndpoint;
  /** The extensions, in the order they came. */
  readonly tlvs: readonly ProxyTlv[];
}

/** A whole header and its size, or how many bytes there must be before another try is worth it. */
export type ProxyParse = { header: ProxyHeader; size: number } | { needs: number };

const V1_START = [0x50, 0x52, 0x4f, 0x58, 0x59, 0x20];
const V1_MAX_SIZE = 107;
const V1_LINE = /^PROXY (?:UNKNOWN(?: .*)?|TCP([46]) (\S+) (\S+) (\S+) (\S+))\r\n$/;
const V2_START = [0x0d, 0x0a, 0x0d, 0x0a, 0x00, 0x0d, 0x0a, 0x51, 0x55, 0x49, 0x54, 0x0a];
const V2_FIXED_SIZE = 16;
const LOCAL = 0x20;
const PROXY = 0x21;
/** By family: unspecified, IPv4, IPv6, Unix. */
const ADDRESS_BLOCK_SIZES = [0, 12, 36, 216];
const CRC32C_TLV = 0x03;

/** Parses the header at the start of `bytes`. Throws a `SyntaxError` once it cannot be one. */
export function parseProxyHeader(bytes: Uint8Array): ProxyParse {
  const startsAs = (start: number[]): boolean =>
    start.every((byte, at) => at >= bytes.length || bytes[at] === byte);
  if (startsAs(V1_START)) return parseText(bytes);
  if (startsAs(V2_START)) return parseBinary(bytes);
  throw new SyntaxError("The connection does not start with a PROXY header");
}

function malformed(fault: string): SyntaxError {
  return new SyntaxError(`The PROXY header ${fault}`);
}

function parseText(bytes: Uint8Array): ProxyParse {
  const size = bytes.subarray(0, V1_MAX_SIZE).indexOf(0x0a) + 1;
  if (size === 0) {
    if (bytes.length < V1_MAX_SIZE) return { needs: bytes.length + 1 };
    throw malformed(`is longer than ${V1_MAX_SIZE} bytes`);
  }
  const fields = V1_LINE.exec(String.fromCharCode(...bytes.subarray(0, size)));
  if (fields === null) throw malformed("is not a valid version 1 line");
  const [, family, from, to, fromPort, toPort] = fields;
  if (family === undefined) return { header: { version: 1, tlvs: [] }, size };
  const source = textEndpoint(family, from, fromPort);
  const destination = textEndpoint(family, to, toPort);
  return { header: { version: 1, source, destination, tlvs: [] }, size };
}

function textEndpoint(family: string, address: string, port: string): ProxyEndpoint {
  const spelling = family === "4" ? /^[\d.]+$/ : /^[\da-f]*:[\da-f:.]+$/i;
  const parsed = spelling.test(address) ? IpAddress.parse(address) : undefined;
  if (parsed === undefined) throw malformed(`has an address that is not IPv${family}`);
  if (!/^(?:0|[1-9]\d{0,4})$/.test(port) || Number(port) > 65_535) {
    throw malformed("has a bad port");
  }
  return { address: parsed.toString(), port: Number(port) };
}

function parseBinary(bytes: Uint8Array): ProxyParse {
  if (bytes.length < V2_FIXED_SIZE) return { needs: bytes.length + 1 };
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const command = bytes[12];
  if (command !== LOCAL && command !== PROXY) throw malformed("has an unknown version or command");
  const size = V2_FIXED_SIZE + view.getUint16(14);
  if (bytes.length < size) return { needs: size };
  // All that follows LOCAL is to be skipped, whatever its family says.
  if (command === LOCAL) return { header: { version: 2, tlvs: [] }, size };

  const family = bytes[13] >> 4;
  if (family > 3 || (bytes[13] & 15) > 2) throw malformed("has an unknown family or transport");
  const tlvsAt = V2_FIXED_SIZE + ADDRESS_BLOCK_SIZES[family];
  if (size < tlvsAt) throw malformed("is too short for its addresses");
  // What stands in the place of addresses of no family cannot be told from extensions.
  if (family === 0) return { header: { version: 2, tlvs: [] }, size };
  const tlvs = readTlvs(bytes.subarray(0, size), view, tlvsAt);
  if (family === 3) return { header: { version: 2, tlvs }, size };

  const [source, destination] = [0, 1].map((side): ProxyEndpoint => {
    const at = V2_FIXED_SIZE + side * (family === 1 ? 4 : 16);
    const word = (index: number): number => view.getInt32(at + 4 * index);
    const address = family === 1
      ? new IpAddress(0, 0, 0xffff, word(0))
      : new IpAddress(word(0), word(1), word(2), word(3));
    return { address: address.toString(), port: view.getUint16(tlvsAt - 4 + 2 * side) };
  });
  return { header: { version: 2, source, destination, tlvs }, size };
}

function readTlvs(header: Uint8Array, view: DataView, at: number): ProxyTlv[] {
  const tlvs: ProxyTlv[] = [];
  let checked = false;
  while (at < header.length) {
    const start = at + 3;
    const end = start > header.length ? Infinity : start + view.getUint16(at + 1);
    if (end > header.length) throw malformed("has an extension that runs past its end");
    if (header[at] === CRC32C_TLV) {
      const right = !checked && end - start === 4 &&
        view.getUint32(start) === checksum(header, start);
      if (!right) throw malformed("has a wrong checksum");
      checked = true;
    }
    tlvs.push({ type: header[at], value: new Uint8Array(header.subarray(start, end)) });
    at = end;
  }
  return tlvs;
}

/** CRC-32C of the header, with zeros in place of the four bytes that hold it. */
function checksum(header: Uint8Array, heldAt: number): number {
  let crc = -1;
  for (let at = 0; at < header.length; at++) {
    if (at < heldAt || at >= heldAt + 4) crc ^= header[at];
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (0x82f63b78 & -(crc & 1));
  }
  return ~crc >>> 0;
}
