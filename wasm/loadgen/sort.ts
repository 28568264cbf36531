// Sorts events by time, then id. An end has a lower id than any start at its time, so comes first.

@inline
function isBefore(time: f64, tag: u64, event: u32): bool {
  const other = load<f64>(event);
  return time < other || (time == other && tag < load<u64>(event, 8));
}

@inline
function precedes(event: u32, other: u32): bool {
  return isBefore(load<f64>(event), load<u64>(event, 8), other);
}

/** Sorts events that are nearly in order, or returns false once it has used up its `moves`. */
export function insertionSort(events: u32, count: u32, moves: i32): bool {
  const end = events + (count << 4);
  for (let next = events + 16; next < end; next += 16) {
    const time = load<f64>(next);
    if (time > load<f64>(next - 16)) continue;
    const tag = load<u64>(next, 8);
    let place = next;
    for (; place > events && isBefore(time, tag, place - 16); place -= 16, moves--) {
      v128.store(place, v128.load(place - 16));
    }
    store<f64>(place, time);
    store<u64>(place, tag, 8);
    if (moves < 0) return false;
  }
  return true;
}

@inline
function swap(event: u32, other: u32): void {
  const kept = v128.load(event);
  v128.store(event, v128.load(other));
  v128.store(other, kept);
}

function siftDown(events: u32, parent: u32, count: u32): void {
  for (let child: u32 = 2 * parent + 1; child < count; parent = child, child = 2 * child + 1) {
    const left = events + (child << 4);
    if (child + 1 < count && precedes(left, left + 16)) child++;
    if (!precedes(events + (parent << 4), events + (child << 4))) return;
    swap(events + (parent << 4), events + (child << 4));
  }
}

export function heapSort(events: u32, count: u32): void {
  for (let parent = count >> 1; parent > 0; parent--) siftDown(events, parent - 1, count);
  for (let left = count; left > 1; left--) {
    swap(events, events + ((left - 1) << 4));
    siftDown(events, 0, left - 1);
  }
}
