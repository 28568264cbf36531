/**
 * Sets and maps of IPv4 and IPv6 addresses on a WASM trie, and a reader for IP lists as they are
 * published.
 *
 * @module
 */
export { IpAddress } from "./address.ts";
export type { ListProblem, ParsedList } from "./list/collector.ts";
export { parseList, type ParseListOptions } from "./list/parse.ts";
export { CidrMap } from "./map.ts";
export { listToSet, setCoverage, setDifference, setIntersection, setRanges } from "./operations.ts";
export { CidrSet } from "./set.ts";
export type { AddressBatch } from "./trie.ts";
