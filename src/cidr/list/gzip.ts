// DecompressionStream is asynchronous, and Workers may have no node:zlib.
import { Gunzip } from "fflate/browser";
import { concatBytes } from "../../internal/mod.ts";

/** Deflate grows data at most about a thousandfold, so one step stays under 5 MB. */
const STEP_BYTES = 4096;

const CRC_TABLE = /* @__PURE__ */ Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value >>> 1 ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

/** Whether the bytes begin as a gzip file does. */
export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Unpacks a gzip file, or says why not. fflate checks no sums, so that is done here. */
export function gunzip(bytes: Uint8Array, maxBytes: number): Uint8Array | "damaged" | "too large" {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunks: Uint8Array[] = [];
  let [size, crc] = [0, -1];
  const stream = new Gunzip((chunk) => {
    chunks.push(chunk);
    size += chunk.length;
    for (let at = 0; at < chunk.length; at++) crc = CRC_TABLE[(crc ^ chunk[at]) & 255] ^ crc >>> 8;
  });
  const endMember = (end: number): void => {
    if (view.getInt32(end - 8, true) !== ~crc) throw new Error("The checksum is wrong");
    crc = -1;
  };
  stream.onmember = endMember;
  try {
    for (let at = 0; at < bytes.length; at += STEP_BYTES) {
      stream.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
      if (size > maxBytes) return "too large";
    }
    endMember(bytes.length);
  } catch {
    return "damaged";
  }
  return size > 0 ? concatBytes(chunks) : "damaged";
}
