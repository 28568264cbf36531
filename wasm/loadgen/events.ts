// A heap spends most of its time on branches that it cannot predict. Instead, events are dealt
// into many more cells of time than there are events, which leaves only a few out of order.
import { heapSort, insertionSort } from "./sort";

const CELLS_PER_EVENT: u32 = 4;
/** Insertion gives up after this many moves an event: they have crowded into a few cells. */
const MOVES_PER_EVENT: u32 = 8;

export function enqueue(
  count: u32,
  firstId: f64,
  starts: u32,
  durations: u32,
  oks: u32,
  events: u32,
): void {
  let tag = <u64>firstId << 2;
  for (let at: u32 = 0; at < count; at++, tag += 4, events += 32) {
    const start = load<f64>(starts + (at << 3));
    store<f64>(events, start);
    store<u64>(events, tag, 8);
    store<f64>(events, start + load<f64>(durations + (at << 3)), 16);
    store<u64>(events, tag + 2 - load<u8>(oks + at), 24);
  }
}

/** Writes the cell of each event to `keys`, and `limit` for all that are later. */
function findCells(count: u32, events: u32, keys: u32, since: f64, scale: f64, limit: u32): void {
  const origin = f64x2.splat(since);
  const perMs = f64x2.splat(scale);
  // Adding 2^52 rounds to a whole number, and leaves it in the low word.
  const zero = f64x2.splat(4503599627370496.0);
  const last = f64x2.add(zero, f64x2.splat(<f64>limit));
  const end = events + (count << 4);
  for (; events < end; events += 32, keys += 8) {
    const times = v128.shuffle<u64>(v128.load(events), v128.load(events, 16), 0, 2);
    const cell = f64x2.add(f64x2.mul(f64x2.sub(times, origin), perMs), zero);
    const clamped = f64x2.pmin(f64x2.pmax(cell, zero), last);
    v128.store64_lane(keys, v128.shuffle<u32>(clamped, clamped, 0, 2, 0, 2), 0);
  }
}

/** Replaces each word by the running total up to it. */
function accumulate(cells: u32, end: u32): void {
  let before = i32x4.splat(0);
  for (; cells < end; cells += 16) {
    let sums = v128.load(cells);
    sums = i32x4.add(sums, i64x2.shl(sums, 32));
    const lowerPair = v128.shuffle<u32>(sums, sums, 1, 1, 1, 1);
    sums = i32x4.add(sums, v128.shuffle<u64>(i32x4.splat(0), lowerPair, 0, 2));
    v128.store(cells, i32x4.add(sums, before));
    before = i32x4.add(before, v128.shuffle<u32>(sums, sums, 3, 3, 3, 3));
  }
}

export function order(
  count: u32,
  since: f64,
  until: f64,
  drain: u32,
  events: u32,
  sorted: u32,
  scratch: u32,
): u32 {
  // Rounding never reorders, so whatever is in a cell before that of `until` is before `until`.
  const limit = until - since > 1e-6 ? count * CELLS_PER_EVENT : 0;
  const scale = limit > 0 ? <f64>limit / (until - since) : 0;
  const keys = scratch;
  const keysEnd = keys + (count << 2);
  const cells = (keysEnd + 31) & ~15;
  findCells(count, events, keys, since, scale, limit);

  // Sizes are counted one cell on, so that their running total is where each cell begins.
  const cellsEnd = cells + ((limit + 2) << 2);
  memory.fill(cells, 0, cellsEnd - cells);
  for (let key = keys; key < keysEnd; key += 4) {
    const cell = cells + (load<u32>(key) << 2);
    store<u32>(cell, load<u32>(cell, 4) + 16, 4);
  }
  store<u32>(cells, sorted);
  accumulate(cells, cellsEnd);
  const ready = drain ? count : (load<u32>(cells + (limit << 2)) - sorted) >> 4;

  for (let key = keys; key < keysEnd; key += 4, events += 16) {
    const cell = cells + (load<u32>(key) << 2);
    const place = load<u32>(cell);
    store<u32>(cell, place + 16);
    v128.store(place, v128.load(events));
  }
  if (!insertionSort(sorted, ready, ready * MOVES_PER_EVENT)) heapSort(sorted, ready);
  return ready;
}

export function split(count: u32, events: u32, times: u32, ids: u32, statuses: u32): void {
  for (let at: u32 = 0; at < count; at++, events += 16) {
    const tag = load<i64>(events, 8);
    store<u64>(times + (at << 3), load<u64>(events));
    store<f64>(ids + (at << 3), <f64>(tag >> 2));
    store<u8>(statuses + at, <u8>tag & 3);
  }
}
