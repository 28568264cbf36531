// histogram.wit documents these functions.

/** Counts summed between two looks at the running total. */
const STRIDE: u32 = 32;

/** The upper halves of four doubles: sign, exponent and the first 20 bits of the mantissa. */
@inline
function upperWords(first: v128, second: v128): v128 {
  return v128.shuffle<u32>(first, second, 1, 3, 5, 7);
}

// A double is already laid out as a histogram is: its exponent is the bucket, and the top of its
// mantissa is the place in the bucket. Only values under `knee` have evenly spaced slots, and
// adding `knee` moves those into one exponent.
export function locate(
  values: u32,
  count: u32,
  halfBits: u32,
  unitBits: u32,
  slots: u32,
  summary: u32,
): void {
  const shift = 20 - halfBits;
  const kneeExponent = 1023 + halfBits + unitBits;
  const knee = f64x2.splat(reinterpret<f64>(<u64>kneeExponent << 52));
  const kneeSlot = i32x4.splat(kneeExponent << halfBits);
  const half = i32x4.splat(1 << halfBits);
  const bias = i32x4.sub(kneeSlot, half);

  // The last vector is filled with copies of the first value, which move neither extreme.
  const end = values + (count << 3);
  const filler = load<f64>(values);
  v128.store(end, f64x2.splat(filler));
  store<f64>(end, filler, 16);

  let min = f64x2.splat(filler);
  let max = min;
  let sum = f64x2.splat(0);
  let sumBefore = sum;
  let at = values;
  for (; at < end; at += 32, slots += 16) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    min = f64x2.pmin(min, f64x2.pmin(first, second));
    max = f64x2.pmax(max, f64x2.pmax(first, second));
    sumBefore = sum;
    sum = f64x2.add(sum, f64x2.add(first, second));

    const lifted = upperWords(
      f64x2.add(f64x2.floor(first), knee),
      f64x2.add(f64x2.floor(second), knee),
    );
    const even = i32x4.min_s(i32x4.sub(i32x4.shr_s(lifted, shift), kneeSlot), half);
    const spread = i32x4.sub(i32x4.shr_s(upperWords(first, second), shift), bias);
    v128.store(slots, i32x4.max_s(even, spread));
  }

  // The last vector is summed again without its filling.
  let total = addLanes(sumBefore);
  for (at -= 32; at < end; at += 8) total += load<f64>(at);
  store<f64>(summary, Math.min(f64x2.extract_lane(min, 0), f64x2.extract_lane(min, 1)));
  store<f64>(summary, Math.max(f64x2.extract_lane(max, 0), f64x2.extract_lane(max, 1)), 8);
  store<f64>(summary, total, 16);
}

@inline
function addLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

@inline
function bump(counts: u32, slot: u32, weight: f64): void {
  const at = counts + (slot << 3);
  store<f64>(at, load<f64>(at) + weight);
}

export function tally(counts: u32, slots: u32, count: u32, weight: f64): void {
  const end = slots + (count << 2);
  for (; slots + 16 <= end; slots += 16) {
    bump(counts, load<u32>(slots), weight);
    bump(counts, load<u32>(slots, 4), weight);
    bump(counts, load<u32>(slots, 8), weight);
    bump(counts, load<u32>(slots, 12), weight);
  }
  for (; slots < end; slots += 4) bump(counts, load<u32>(slots), weight);
}

export function add(target: u32, source: u32, first: u32, last: u32): void {
  const end = target + ((last + 1) << 3);
  target += first << 3;
  source += first << 3;
  for (; target + 64 <= end; target += 64, source += 64) {
    v128.store(target, f64x2.add(v128.load(target), v128.load(source)));
    v128.store(target, f64x2.add(v128.load(target, 16), v128.load(source, 16)), 16);
    v128.store(target, f64x2.add(v128.load(target, 32), v128.load(source, 32)), 32);
    v128.store(target, f64x2.add(v128.load(target, 48), v128.load(source, 48)), 48);
  }
  for (; target < end; target += 8, source += 8) {
    store<f64>(target, load<f64>(target) + load<f64>(source));
  }
}

@inline
function sumOfEight(at: u32): v128 {
  return f64x2.add(
    f64x2.add(v128.load(at), v128.load(at, 16)),
    f64x2.add(v128.load(at, 32), v128.load(at, 48)),
  );
}

@inline
function sumOfStride(at: u32): f64 {
  return addLanes(f64x2.add(
    f64x2.add(sumOfEight(at), sumOfEight(at + 64)),
    f64x2.add(sumOfEight(at + 128), sumOfEight(at + 192)),
  ));
}

export function seek(counts: u32, from: u32, to: u32, rank: f64, passed: u32): u32 {
  const step: i32 = to < from ? -1 : 1;
  const strides = to < from ? counts - ((STRIDE - 1) << 3) : counts;
  let slot = from;
  let total: f64 = 0;
  for (let left = (to - from) * step; left >= STRIDE; left -= STRIDE) {
    const next = total + sumOfStride(strides + (slot << 3));
    if (next >= rank) break;
    total = next;
    slot += step * STRIDE;
  }
  for (; slot != to; slot += step) {
    const next = total + load<f64>(counts + (slot << 3));
    if (next >= rank) break;
    total = next;
  }
  store<f64>(passed, total);
  return slot;
}

export function countBelow(slots: u32, count: u32, limit: u32): u32 {
  let below: u32 = 0;
  for (const end = slots + (count << 2); slots < end; slots += 4) {
    below += <u32>(load<u32>(slots) < limit);
  }
  return below;
}
