// HdrHistogram's V2 encoding: a header and packed counts, deflated inside a second header.
import { KeelsonError, messageOf } from "../core/mod.ts";
import { checkInteger, concatBytes, decodeBase64, mustBe, readAtMost } from "../internal/mod.ts";
import { invalidEncoding } from "./packed.ts";

/** What an encoding holds. */
export interface Contents {
  lowest: number;
  highest: number;
  digits: number;
  packed: Uint8Array;
}

const PLAIN_COOKIE = 0x1c849313;
const COMPRESSED_COOKIE = 0x1c849314;
/** These bits of a cookie held the word size in earlier versions. */
const WORD_SIZE_BITS = 0xf0;
const OTHER_COOKIES: Record<number, string> = {
  0x1c849308: "the V0 encoding",
  0x1c849309: "the V0 encoding",
  0x1c849301: "the V1 encoding",
  0x1c849302: "the V1 encoding",
  0x0c72120e: "a DoubleHistogram",
  0x0c72120f: "a DoubleHistogram",
};
const PLAIN_HEADER_BYTES = 40;
const COMPRESSED_HEADER_BYTES = 8;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function through(
  bytes: Uint8Array,
  codec: CompressionStream | DecompressionStream,
): ReadableStream<Uint8Array> {
  const writer = codec.writable.getWriter();
  // A failure reaches the reader too.
  writer.write(bytes as Uint8Array<ArrayBuffer>).then(() => writer.close()).catch(() => {});
  return codec.readable;
}

function framed(cookie: number, headerBytes: number, body: Uint8Array): Uint8Array {
  const bytes = concatBytes([new Uint8Array(headerBytes), body]);
  viewOf(bytes).setUint32(0, cookie);
  viewOf(bytes).setUint32(4, body.length);
  return bytes;
}

function bodyOf(bytes: Uint8Array, cookie: number, headerBytes: number): Uint8Array {
  if (bytes.length < 4) throw invalidEncoding("it is truncated before its header");
  const found = viewOf(bytes).getUint32(0) & ~WORD_SIZE_BITS;
  if (found !== (cookie & ~WORD_SIZE_BITS)) {
    const other = OTHER_COOKIES[found];
    throw invalidEncoding(other ? `it is ${other}, and only V2 is read` : "it is not one");
  }
  if (bytes.length < headerBytes) throw invalidEncoding("it is truncated inside its header");
  const length = headerBytes + viewOf(bytes).getUint32(4);
  if (length > bytes.length) {
    throw invalidEncoding(`it is truncated, with ${bytes.length} of ${length} bytes`);
  }
  return bytes.subarray(headerBytes, length);
}

/** The compressed encoding. */
export async function encodeContents(contents: Contents): Promise<Uint8Array> {
  const plain = framed(PLAIN_COOKIE, PLAIN_HEADER_BYTES, contents.packed);
  const header = viewOf(plain);
  header.setUint32(12, contents.digits);
  header.setBigUint64(16, BigInt(contents.lowest));
  header.setBigUint64(24, BigInt(contents.highest));
  header.setFloat64(32, 1);
  const deflated = await readAtMost(through(plain, new CompressionStream("deflate")), Infinity);
  return framed(COMPRESSED_COOKIE, COMPRESSED_HEADER_BYTES, deflated!);
}

function bytesOf(encoded: string | Uint8Array | ArrayBuffer): Uint8Array {
  if (encoded instanceof Uint8Array) return encoded;
  if (encoded instanceof ArrayBuffer) return new Uint8Array(encoded);
  if (typeof encoded !== "string") {
    throw new TypeError(mustBe("encoded", "base64 text or bytes", encoded));
  }
  try {
    return decodeBase64(encoded);
  } catch (cause) {
    throw invalidEncoding("it is truncated, or is not base64", cause);
  }
}

/** Undoes the compression, if there is any. Gives `undefined` past `maxBytes`. */
export async function inflate(
  encoded: string | Uint8Array | ArrayBuffer,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const bytes = bytesOf(encoded);
  if (bytes.length >= 4 && viewOf(bytes).getUint32(0) === PLAIN_COOKIE) {
    return bytes.length <= maxBytes ? bytes : undefined;
  }
  const deflated = bodyOf(bytes, COMPRESSED_COOKIE, COMPRESSED_HEADER_BYTES);
  try {
    return await readAtMost(through(deflated, new DecompressionStream("deflate")), maxBytes);
  } catch (cause) {
    throw invalidEncoding(`its compressed data is damaged (${messageOf(cause)})`, cause);
  }
}

/** The error for input that inflates past its ceiling. */
export function tooLarge(what: string, maxBytes: number): KeelsonError {
  return new KeelsonError(
    "HISTOGRAM_TOO_LARGE",
    `The ${what} is larger than maxBytes (${maxBytes}) once decompressed`,
  );
}

/** Checks a `maxBytes` option. */
export function checkMaxBytes(maxBytes: number): number {
  return checkInteger("maxBytes", maxBytes, { min: 1 });
}

/** Reads what {@linkcode inflate} gave. The counts are a copy. */
export function readContents(plain: Uint8Array): Contents {
  const packed = new Uint8Array(bodyOf(plain, PLAIN_COOKIE, PLAIN_HEADER_BYTES));
  const header = viewOf(plain);
  return {
    digits: header.getInt32(12),
    lowest: Number(header.getBigInt64(16)),
    highest: Number(header.getBigInt64(24)),
    packed,
  };
}
