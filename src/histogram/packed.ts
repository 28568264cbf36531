// HdrHistogram's V2 payload: counts as ZigZag LEB128 numbers, where -n stands for n empty slots.
import { KeelsonError } from "../core/mod.ts";

/** Receives each slot that is not empty, in ascending order. */
export type SlotVisitor = (slot: number, count: number) => void;

const MAX_NUMBER_BYTES = 9;

/** The error for bytes that are not a histogram. */
export function invalidEncoding(reason: string, cause?: unknown): KeelsonError {
  const options = cause === undefined ? undefined : { cause };
  return new KeelsonError("INVALID_HISTOGRAM", `Cannot decode the histogram: ${reason}`, options);
}

/** Writes `2 * magnitude + sign` without forming it, since it could pass 2^53. */
function writeNumber(bytes: Uint8Array, at: number, magnitude: number, sign: number): number {
  let byte = ((magnitude & 63) << 1) | sign;
  for (let rest = Math.floor(magnitude / 64); rest > 0; rest = Math.floor(rest / 128)) {
    bytes[at++] = byte | 128;
    byte = rest & 127;
  }
  bytes[at] = byte;
  return at + 1;
}

/** Packs `counts`, of which all before `first` are empty and the last is not. */
export function pack(counts: Float64Array, first: number): Uint8Array {
  let bytes = new Uint8Array(64);
  let at = 0;
  for (let slot = first, next = 0; slot < counts.length; slot++) {
    if (counts[slot] === 0) continue;
    if (at + 2 * MAX_NUMBER_BYTES > bytes.length) {
      const larger = new Uint8Array(bytes.length * 4);
      larger.set(bytes);
      bytes = larger;
    }
    const empty = slot - next;
    if (empty > 0) at = writeNumber(bytes, at, empty - 1, empty > 1 ? 1 : 0);
    at = writeNumber(bytes, at, counts[slot], 0);
    next = slot + 1;
  }
  return bytes.slice(0, at);
}

/** Walks packed counts. */
export function unpack(bytes: Uint8Array, visit: SlotVisitor): void {
  for (let at = 0, slot = 0; at < bytes.length;) {
    let byte = bytes[at++];
    const isGap = (byte & 1) === 1;
    let magnitude = (byte & 127) >> 1;
    for (let size = 1, scale = 64; byte > 127 && size < MAX_NUMBER_BYTES; size++, scale *= 128) {
      if (at === bytes.length) throw invalidEncoding("it is truncated inside a count");
      byte = bytes[at++];
      magnitude += (size === MAX_NUMBER_BYTES - 1 ? byte : byte & 127) * scale;
    }
    if (isGap) slot += magnitude;
    else if (magnitude > 0) visit(slot, magnitude);
    slot++;
  }
}
