import {
  allocate,
  BUCKET,
  BUCKET_RUNS,
  DEEPER,
  NODE,
  NODE_HEADER_BYTES,
  RUN_BYTES,
} from "./layout";

/** 2^16 slots are 256 kB: wider nodes fall out of the cache and are slower. */
const MAX_STRIDE: i32 = 16;

/** The size of an edge: the words of its address, then its value. */
let edgeBytes: u32 = 0;

/** Links to the runs from `first` to `last`, through as many nodes as it takes. */
function index(first: u32, last: u32): u32 {
  if (first == last) return load<u32>(first, 4);
  const runs = (last - first) / RUN_BYTES + 1;
  if (runs <= BUCKET_RUNS) return first | BUCKET;

  // Slots cover only the span in which the runs differ, which skips the bits they share.
  const low = load<u32>(first);
  const high = load<u32>(last - RUN_BYTES) + 1;
  const stride = min(32 - <i32> clz(runs), MAX_STRIDE);
  const shift = <u32> max(32 - <i32> clz(high - low) - stride, 0);
  const base = (low >> shift) << shift;
  const lastSlot = (high - base) >> shift;
  const node = allocate(NODE_HEADER_BYTES + (lastSlot + 1) * 4);
  store<u32>(node, base);
  store<u32>(node, shift, 4);
  store<u32>(node, lastSlot, 8);

  for (let slot: u32 = 0; slot <= lastSlot; slot++) {
    const slotEnd = base + ((slot + 1) << shift) - 1;
    let run = first;
    while (run < last && load<u32>(run) < slotEnd) run += RUN_BYTES;
    store<u32>(node + slot * 4, index(first, run), NODE_HEADER_BYTES);
    first = load<u32>(run) == slotEnd ? run + RUN_BYTES : run;
  }
  return node | NODE;
}

/** The first edge after `edge` that differs from it in the word at offset `word`. */
function groupEnd(edge: u32, end: u32, word: u32): u32 {
  const key = load<u32>(edge + word);
  do edge += edgeBytes; while (edge < end && load<u32>(edge + word) == key);
  return edge;
}

/** Whether an edge lies inside its word's block, so that later words must be read. */
function splitsBlock(edge: u32, word: u32): bool {
  for (let later = word + 4; later < edgeBytes - 4; later += 4) {
    if (load<u32>(edge + later) != 0) return true;
  }
  return false;
}

function addRun(run: u32, lastWord: u32, link: u32): u32 {
  store<u32>(run, lastWord);
  store<u32>(run, link, 4);
  return run + RUN_BYTES;
}

/** The trie for one word of edges that agree on the words before it. `leaf` holds up to them. */
function buildWord(start: u32, end: u32, word: u32, leaf: u32): u32 {
  let runs: u32 = 1;
  for (let edge = start; edge < end;) {
    edge = groupEnd(edge, end, word);
    runs += splitsBlock(edge - edgeBytes, word) ? 2 : 1;
  }
  const first = allocate(runs * RUN_BYTES);
  let run = first;
  let uncovered: u64 = 0;
  for (let edge = start; edge < end;) {
    const key = load<u32>(edge + word);
    const next = groupEnd(edge, end, word);
    if (<u64> key > uncovered) run = addRun(run, key - 1, leaf);
    uncovered = key;
    if (splitsBlock(next - edgeBytes, word)) {
      const cell = allocate(4);
      store<u32>(cell, buildWord(edge, next, word + 4, leaf));
      run = addRun(run, key, cell | DEEPER);
      uncovered++;
    }
    leaf = load<u32>(next - 4) << 2;
    edge = next;
  }
  if (uncovered <= <u64> u32.MAX_VALUE) run = addRun(run, u32.MAX_VALUE, leaf);
  return index(first, run - RUN_BYTES);
}

export function build(edges: u32, count: u32, width: u32): u32 {
  edgeBytes = (width + 1) * 4;
  return buildWord(edges, edges + count * edgeBytes, 0, 0);
}
