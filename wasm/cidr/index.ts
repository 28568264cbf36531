import { BUCKET, KIND_MASK, LEAF, NODE, NODE_HEADER_BYTES } from "./layout";

export { build } from "./build";
export { allocate } from "./layout";

/** One bit for each of four runs, set if the run ends at or after the word in `words`. */
@inline
function reaching(runs: u32, words: v128): i32 {
  const ends = i32x4.shuffle(v128.load(runs), v128.load(runs, 16), 0, 2, 4, 6);
  return i32x4.bitmask(i32x4.ge_u(ends, words));
}

/** Follows `link` for one word, to a leaf or to the trie of the next word. */
@inline
function descend(link: u32, word: u32): u32 {
  while ((link & KIND_MASK) == NODE) {
    const node = link - NODE;
    const base = load<u32>(node);
    const slot = min((max(word, base) - base) >> load<u32>(node, 4), load<u32>(node, 8));
    link = load<u32>(node + (slot << 2), NODE_HEADER_BYTES);
  }
  if ((link & KIND_MASK) != BUCKET) return link;
  const runs = link - BUCKET;
  const words = i32x4.splat(word);
  const run = ctz(reaching(runs, words) | (reaching(runs + 32, words) << 4));
  return load<u32>(runs + (run << 3), 4);
}

export function find4(root: u32, address: u32): u32 {
  return descend(root, address) >> 2;
}

export function find6(root: u32, a: u32, b: u32, c: u32, d: u32): u32 {
  let link = descend(root, a);
  while ((link & KIND_MASK) != LEAF) {
    link = descend(load<u32>(link & ~KIND_MASK), b);
    b = c;
    c = d;
  }
  return link >> 2;
}

export function findAll4(root: u32, batch: u32, count: u32): void {
  for (const end = batch + (count << 2); batch < end; batch += 4) {
    store<u32>(batch, descend(root, load<u32>(batch)) >> 2);
  }
}

export function findAll6(root4: u32, root6: u32, batch: u32, count: u32): void {
  for (let at: u32 = 0; at < count; at++) {
    const address = batch + (at << 4);
    const a = bswap(load<u32>(address));
    const b = bswap(load<u32>(address, 4));
    const c = bswap(load<u32>(address, 8));
    const d = bswap(load<u32>(address, 12));
    const mapped = (a | b) == 0 && c == 0xffff;
    store<u32>(batch + (at << 2), mapped ? find4(root4, d) : find6(root6, a, b, c, d));
  }
}
