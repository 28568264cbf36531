import type { Ranges } from "./ranges.ts";

/** The indexes of `keys`, each `width` words long, in rising order. Equal keys keep their order. */
export function sortedOrder(keys: Uint32Array, width: number): Uint32Array {
  const count = keys.length / width;
  const digitBits = count < 1024 ? 4 : 11;
  const mask = (1 << digitBits) - 1;
  const starts = new Uint32Array(mask + 2);
  let order = new Uint32Array(count);
  let spare = new Uint32Array(count);
  for (let at = 0; at < count; at++) order[at] = at;
  for (let word = width - 1; word >= 0; word--) {
    for (let shift = 0; shift < 32; shift += digitBits) {
      starts.fill(0);
      for (let at = word; at < keys.length; at += width) starts[(keys[at] >>> shift & mask) + 1]++;
      // The low words of IPv6 prefixes are mostly zero, and need no pass.
      if (starts[1] === count) continue;
      for (let digit = 0; digit < mask; digit++) starts[digit + 1] += starts[digit];
      for (let at = 0; at < count; at++) {
        const index = order[at];
        spare[starts[keys[index * width + word] >>> shift & mask]++] = index;
      }
      [order, spare] = [spare, order];
    }
  }
  return order;
}

/** Each range's first address and the one after its last, then the address zero. */
function cutPoints({ rows, count, width, stride }: Ranges): Uint32Array {
  const points = new Uint32Array((2 * count + 1) * width);
  for (let range = 0; range < count; range++) {
    for (let word = width - 1, carry = 1; word >= 0; word--) {
      const at = 2 * range * width + word;
      points[at] = rows[range * stride + word];
      points[at + width] = rows[range * stride + width + word] + carry;
      if (points[at + width] !== 0) carry = 0;
    }
  }
  return points;
}

/** The pieces between distinct points: the point at which each starts, and each point's piece. */
function cutPieces(points: Uint32Array, width: number): [starts: Uint32Array, of: Uint32Array] {
  const order = sortedOrder(points, width);
  const pieceOf = new Uint32Array(order.length);
  let piece = 0;
  for (let at = 1; at < order.length; at++) {
    const point = order[at];
    const previous = order[piece];
    let word = 0;
    while (word < width && points[point * width + word] === points[previous * width + word]) word++;
    if (word < width) order[++piece] = point;
    pieceOf[point] = piece;
  }
  return [order.subarray(0, piece + 1), pieceOf];
}

/** Gives each piece the value of the first range in `priority` that covers it. */
function paint(
  { rows, count, stride }: Ranges,
  pieceOf: Uint32Array,
  pieces: number,
  priority: Uint32Array | undefined,
): Uint32Array {
  const values = new Uint32Array(pieces);
  // How far to jump over painted pieces, so that overlapping ranges cost no more than others.
  const jumps = new Uint32Array(pieces + 1);
  for (let turn = 0; turn < count; turn++) {
    const range = priority ? priority[turn] : turn;
    // The point after the highest address wraps around to piece 0.
    const end = pieceOf[2 * range + 1] || pieces;
    for (let piece = pieceOf[2 * range]; piece < end; piece += jumps[piece]) {
      if (jumps[piece] === 0) {
        values[piece] = rows[(range + 1) * stride - 1];
        jumps[piece] = 1;
      }
      jumps[piece] += jumps[piece + jumps[piece]];
    }
  }
  return values;
}

/**
 * Turns overlapping ranges into edges: rows of an address and the value that holds from there on.
 * Where ranges overlap, the one that comes first in `priority` wins.
 */
export function flatten(ranges: Ranges, priority?: Uint32Array): Uint32Array {
  const { width } = ranges;
  const points = cutPoints(ranges);
  const [starts, pieceOf] = cutPieces(points, width);
  const values = paint(ranges, pieceOf, starts.length, priority);
  const edges = new Uint32Array(starts.length * (width + 1));
  let length = 0;
  for (let piece = 0, value = 0; piece < starts.length; piece++) {
    if (values[piece] === value) continue;
    for (let word = 0; word < width; word++) edges[length++] = points[starts[piece] * width + word];
    edges[length++] = value = values[piece];
  }
  return edges.subarray(0, length);
}
