import { concatBytes, decodeText, mustBe, sniffEncoding } from "../../internal/mod.ts";
import { tooLarge } from "../problems.ts";

/** A file's bytes or text, whole or in pieces. */
export type CnabInput =
  | Uint8Array
  | ArrayBuffer
  | string
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>;

/** An input whose start has been read. UTF-16 comes out as UTF-8. */
export interface Source {
  head: Uint8Array;
  /** All of the input, from its first byte. */
  chunks: AsyncIterable<Uint8Array>;
  /** Its length in bytes if that is known, or 0. */
  size: number;
  markedEncoding: "utf-8" | "utf-16" | undefined;
  /** Lets go of a stream that has not been read to its end. */
  close(): Promise<void>;
}

/** How to read an input. */
export interface Reading {
  maxBytes: number;
  signal?: AbortSignal;
  /** Is given the input's bytes. */
  kept?: Uint8Array[];
}

type Chunks = AsyncGenerator<Uint8Array, void>;

/** Enough for the headers and the first details, even in UTF-16. */
const HEAD_BYTES = 8192;
const PIECE = 1 << 16;
const KINDS = "bytes, a string, a Blob or a stream";

function* encodeInPieces(text: string): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  for (let at = 0, end; at < text.length; at = end) {
    end = at + PIECE;
    if (text.codePointAt(end - 1)! > 0xffff) end++;
    yield encoder.encode(text.slice(at, end));
  }
}

function piecesOf(input: CnabInput): [Iterable<Uint8Array> | AsyncIterable<Uint8Array>, number] {
  if (typeof input === "string") return [encodeInPieces(input), input.length];
  if (input instanceof Uint8Array) return [[input], input.length];
  if (input instanceof ArrayBuffer) return [[new Uint8Array(input)], input.byteLength];
  if (input instanceof Blob) return [input.stream(), input.size];
  if (input?.[Symbol.asyncIterator]) return [input, 0];
  throw new TypeError(mustBe("input", KINDS, input));
}

async function* bounded(
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  { maxBytes, signal, kept }: Reading,
): Chunks {
  let size = 0;
  for await (const piece of pieces) {
    signal?.throwIfAborted();
    if (!(piece instanceof Uint8Array)) throw new TypeError(mustBe("a chunk", "bytes", piece));
    if ((size += piece.length) > maxBytes) throw tooLarge(`${maxBytes} bytes (maxBytes)`);
    // A copy, since a source may fill the same buffer again.
    kept?.push(new Uint8Array(piece));
    yield piece;
  }
}

/** The first bytes, and the same chunks again from the start. */
async function peek(chunks: Chunks): Promise<[head: Uint8Array, chunks: Chunks]> {
  const taken: Uint8Array[] = [];
  for (let size = 0, next; size < HEAD_BYTES && !(next = await chunks.next()).done;) {
    size += next.value.length;
    // A source may fill the same buffer again for its next chunk.
    taken.push(size < HEAD_BYTES ? new Uint8Array(next.value) : next.value);
  }
  async function* again(): Chunks {
    yield* taken.splice(0);
    yield* chunks;
  }
  const head = concatBytes(taken.map((chunk) => chunk.subarray(0, HEAD_BYTES)));
  return [head.subarray(0, HEAD_BYTES), again()];
}

async function* toUtf8(chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE) {
      yield* encodeInPieces(decoder.decode(chunk.subarray(at, at + PIECE), { stream: true }));
    }
  }
  yield* encodeInPieces(decoder.decode());
}

export async function openSource(input: CnabInput, reading: Reading): Promise<Source> {
  const { maxBytes } = reading;
  const [pieces, size] = piecesOf(input);
  if (size > maxBytes) throw tooLarge(`${maxBytes} bytes (maxBytes)`);
  const original = bounded(pieces, reading);
  const close = async (): Promise<void> => void await original.return();
  const [head, chunks] = await peek(original);
  const { encoding } = sniffEncoding(head) ?? {};
  if (encoding === undefined || encoding === "utf-8") {
    return { head, chunks, size, markedEncoding: encoding, close };
  }
  const [narrowHead, narrow] = await peek(toUtf8(chunks, encoding));
  return { head: narrowHead, chunks: narrow, size: size / 2, markedEncoding: "utf-16", close };
}

/** A source of bytes that are all at hand. `narrow` has them with no UTF-16. */
export function sourceOfBytes(bytes: Uint8Array): Source & { narrow: Uint8Array } {
  const { encoding } = sniffEncoding(bytes) ?? {};
  const markedEncoding = encoding === undefined || encoding === "utf-8" ? encoding : "utf-16";
  const narrow = markedEncoding === "utf-16" ? new TextEncoder().encode(decodeText(bytes)) : bytes;
  const head = narrow.subarray(0, HEAD_BYTES);
  const chunks = bounded([narrow], { maxBytes: Infinity });
  const close = (): Promise<void> => Promise.resolve();
  return { head, narrow, chunks, size: narrow.length, markedEncoding, close };
}
