// Address text to answer. The binary search uses our own parser, so only the search differs.
import { ipRestriction } from "hono/ip-restriction";
import IpSet from "ip-set";
import netparser from "netparser";
import { CidrSet, IpAddress } from "../src/cidr/mod.ts";
import { scanAddress, scanned } from "../src/cidr/scan.ts";
import { compare } from "./support/compare.ts";
import {
  type Family,
  inAddressOrder,
  queriesFor,
  wordsOf,
  worldPrefixes,
} from "./support/ip-lists.ts";

const QUERIES = 16_384;
const HONO_QUERIES = 8;

/** The addresses at which the merged ranges begin and end, as `width` words each. */
function edgesOf(prefixes: string[], width: number): Uint32Array {
  const edges: bigint[] = [];
  for (const [, first, end] of inAddressOrder(prefixes)) {
    const reached = edges.at(-1) ?? -1n;
    if (first > reached) edges.push(first, end);
    else if (end > reached) edges[edges.length - 1] = end;
  }
  return Uint32Array.from(edges.flatMap((edge) => wordsOf(edge).slice(4 - width)));
}

function search4(edges: Uint32Array, text: string): boolean {
  if (scanAddress(text, 0, text.length) === 0) return false;
  const address = scanned[3] >>> 0;
  let low = 0;
  for (let high = edges.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (edges[middle] <= address) low = middle + 1;
    else high = middle;
  }
  return (low & 1) === 1;
}

function search6(edges: Uint32Array, text: string): boolean {
  if (scanAddress(text, 0, text.length) === 0) return false;
  let low = 0;
  for (let high = edges.length >> 2; low < high;) {
    const middle = (low + high) >>> 1;
    let word = 0;
    while (word < 3 && edges[4 * middle + word] === scanned[word] >>> 0) word++;
    if (edges[4 * middle + word] <= scanned[word] >>> 0) low = middle + 1;
    else high = middle;
  }
  return (low & 1) === 1;
}

function count(queries: string[], has: (address: string) => boolean): number {
  let found = 0;
  for (let at = 0; at < queries.length; at++) found += Number(has(queries[at]));
  return found;
}

function packagePeer(prefixes: string[], family: Family): [string, (text: string) => boolean] {
  if (family === 6) {
    const matcher = new netparser.Matcher(prefixes);
    return ["netparser", (text) => matcher.has(text)];
  }
  const set = new IpSet(prefixes);
  return ["ip-set", (text) => set.contains(text)];
}

async function compareLookups(name: string, prefixes: string[], family: Family): Promise<void> {
  const queries = queriesFor(prefixes, family, QUERIES);
  const set = new CidrSet(prefixes);
  const edges = edgesOf(prefixes, family === 4 ? 1 : 4);
  const search = family === 4 ? search4 : search6;
  const [peer, peerHas] = packagePeer(prefixes, family);
  await compare({
    name: `${name}, ${prefixes.length} prefixes`,
    operations: QUERIES,
    ours: () => count(queries, (text) => set.has(text)),
    peers: {
      [peer]: () => count(queries, peerHas),
      "plain binary search": () => count(queries, (text) => search(edges, text)),
    },
    limits: {
      "parsing alone": () => count(queries, (text) => scanAddress(text, 0, text.length) !== 0),
    },
  });
}

const world4 = worldPrefixes(4);
// The world merges into a few thousand ranges. Without every third prefix it cannot.
const fragmented = inAddressOrder(world4).filter((_, at) => at % 3 !== 2).map(([text]) => text);
await compareLookups("IPv4 world", world4, 4);
await compareLookups("IPv4 fragmented", fragmented, 4);
await compareLookups("IPv6 world", worldPrefixes(6), 6);

const set = new CidrSet(world4);
const queries = queriesFor(world4, 4, QUERIES);
const few = queries.slice(0, HONO_QUERIES);
const restriction = ipRestriction((address) => `${address}`, { denyList: world4 }, () => null!);
await compare({
  name: "IPv4 world, against hono's middleware",
  operations: HONO_QUERIES,
  ours: () => count(few, (text) => set.has(text)),
  peers: {
    async ipRestriction(): Promise<number> {
      let denied = few.length;
      for (const text of few) {
        await restriction(text as never, () => Promise.resolve(void denied--));
      }
      return denied;
    },
  },
});

const addresses = queries.map((text) => IpAddress.parse(text)!);
const batch = Uint32Array.from(addresses, ({ d }) => d);
await compare({
  name: "IPv4 world, parsed addresses in a batch",
  operations: QUERIES,
  ours: () => set.hasEach(batch).length,
  peers: {},
});
