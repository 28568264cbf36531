// The slow, obvious histogram: a sorted array, with HdrHistogram's buckets worked out in BigInt.

/** The lowest and highest value that a histogram cannot tell from `value`. */
export function bucketOf(value, { lowest = 1, digits = 3 } = {}) {
  let slots = 1n;
  while (slots < 2n * 10n ** BigInt(digits)) slots *= 2n;
  let width = 1n;
  while (width * 2n <= BigInt(lowest)) width *= 2n;
  const whole = BigInt(Math.floor(value));
  while (whole >= width * slots) width *= 2n;
  const from = whole - whole % width;
  return { from: Number(from), to: Number(from + width - 1n) };
}

function nextDown(value) {
  const bits = new BigInt64Array(Float64Array.of(value).buffer);
  if (value > 0) bits[0]--;
  return new Float64Array(bits.buffer)[0];
}

export function percentileOf(values, percent, layout) {
  if (values.length === 0) return 0;
  const rank = Math.max(1, Math.ceil(nextDown(percent) * values.length / 100));
  const { from, to } = bucketOf(values.toSorted((a, b) => a - b)[rank - 1], layout);
  return percent === 0 ? from : to;
}

export function bucketsOf(values, layout) {
  const buckets = [];
  for (const value of values.toSorted((a, b) => a - b)) {
    const bucket = bucketOf(value, layout);
    if (buckets.at(-1)?.from === bucket.from) buckets.at(-1).count++;
    else buckets.push({ ...bucket, count: 1 });
  }
  return buckets;
}
