/** Two columns of doubles and one of bytes, which is the shape of both kinds of batch. */
export type Columns = [Float64Array, Float64Array, Uint8Array];

/** Views of `length` rows, at three addresses. */
export function viewColumns(
  buffer: ArrayBufferLike,
  length: number,
  [first, second, third]: readonly number[],
): Columns {
  return [
    new Float64Array(buffer, first, length),
    new Float64Array(buffer, second, length),
    new Uint8Array(buffer, third, length),
  ];
}

/** A copy that outlives the next batch. The addresses are ascending. */
export function copyColumns(
  bytes: Uint8Array,
  length: number,
  [first, second, third]: readonly number[],
): Columns {
  const { buffer } = bytes.slice(first, third + length);
  return viewColumns(buffer, length, [0, second - first, third - first]);
}
