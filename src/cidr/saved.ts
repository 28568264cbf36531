// The saved form of a set, in little-endian 32-bit words: "KCDR", the version, a checksum of all
// that follows, the number of entries, of IPv4 edges and of IPv6 edges, then the edges' addresses.
// Edges alternate between entering and leaving the set. The trie is rebuilt from them on loading,
// so its layout can change without a new version.
import { KeelsonError } from "../core/mod.ts";
import { mustBe } from "../internal/mod.ts";

const MAGIC = 0x5244434b;
const VERSION = 1;
const HEADER_WORDS = 6;
const CHECKED_FROM = 3;

/** What a set is made from. */
export interface SavedSet {
  size: number;
  edges4: Uint32Array;
  edges6: Uint32Array;
}

/** FNV-1a by words, with a rotation that carries high bits down. */
function checksum(words: Uint32Array): number {
  let hash = 0x811c9dc5;
  for (let at = CHECKED_FROM; at < words.length; at++) {
    hash = Math.imul((hash << 5 | hash >>> 27) ^ words[at], 0x01000193);
  }
  return hash >>> 0;
}

export function encodeSet({ size, edges4, edges6 }: SavedSet): Uint8Array<ArrayBuffer> {
  const ipv4 = edges4.filter((_, at) => at % 2 !== 1);
  const ipv6 = edges6.filter((_, at) => at % 5 !== 4);
  const words = new Uint32Array(HEADER_WORDS + ipv4.length + ipv6.length);
  words.set([MAGIC, VERSION, 0, size, ipv4.length, ipv6.length / 4]);
  words.set(ipv4, HEADER_WORDS);
  words.set(ipv6, HEADER_WORDS + ipv4.length);
  words[2] = checksum(words);
  return new Uint8Array(words.buffer);
}

function unreadable(reason: string): KeelsonError {
  return new KeelsonError("CIDR_UNREADABLE", `Cannot load the saved set: ${reason}`);
}

function toEdges(addresses: Uint32Array, width: number): Uint32Array {
  const edges = new Uint32Array(addresses.length / width * (width + 1));
  for (let edge = 0, from = 0, to = 0; from < addresses.length; edge++) {
    let rise = edge === 0 ? 1 : 0;
    for (let word = 0; word < width; word++, from++) {
      rise ||= addresses[from] - addresses[from - width];
      edges[to++] = addresses[from];
    }
    if (rise <= 0) throw unreadable("its addresses are out of order");
    edges[to++] = ~edge & 1;
  }
  return edges;
}

export function decodeSet(input: Uint8Array | ArrayBuffer): SavedSet {
  if (!(input instanceof Uint8Array || input instanceof ArrayBuffer)) {
    throw new TypeError(mustBe("bytes", "a Uint8Array or an ArrayBuffer", input));
  }
  // A Uint8Array is copied here, as it may start at an offset that words cannot.
  const bytes = new Uint8Array(input);
  const words = new Uint32Array(bytes.buffer, 0, bytes.length >>> 2);
  const [magic, version = VERSION, sum, size, count4, count6] = words;
  if (magic !== MAGIC) throw unreadable("it was not written by toBytes or keelson ip compile");
  if (version !== VERSION) throw unreadable(`it has version ${version}, and this reads ${VERSION}`);
  const split = HEADER_WORDS + count4;
  if (bytes.length !== (split + count6 * 4) * 4 || sum !== checksum(words)) {
    throw unreadable("it is cut short or damaged");
  }
  return {
    size,
    edges4: toEdges(words.subarray(HEADER_WORDS, split), 1),
    edges6: toEdges(words.subarray(split), 4),
  };
}
