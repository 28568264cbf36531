// A level-compressed trie over one 32-bit word of the address at a time.
//
// The values of a word are cut into runs, stored in order as (last word of the run, link). Nodes
// narrow a word down to at most BUCKET_RUNS neighbouring runs, which one SIMD comparison settles.
// A link is a value or an offset, with its kind in the low two bits.

/** A value, shifted left by two. */
export const LEAF: u32 = 0;
/** The first of the runs that the word can be in. */
export const BUCKET: u32 = 1;
/** A node: its lowest word, its shift and its last slot's index, then one link for each slot. */
export const NODE: u32 = 2;
/** The word does not settle it: this is the offset of the link that takes the next word. */
export const DEEPER: u32 = 3;

export const KIND_MASK: u32 = 3;
export const BUCKET_RUNS: u32 = 8;
export const RUN_BYTES: u32 = 8;
export const NODE_HEADER_BYTES: u32 = 12;

let top: u32 = 0;

export function allocate(bytes: u32): u32 {
  const start = top;
  top += (bytes + 7) & ~7;
  // A bucket is read whole, even when the last run in memory is its first.
  const pages = <i32> ((top + BUCKET_RUNS * RUN_BYTES) >> 16) + 1 - memory.size();
  if (top < start || (pages > 0 && memory.grow(pages) < 0)) unreachable();
  return start;
}
