// `fetch` unpacks a response by itself. Deno's drops every gzip member after the first, and none
// can read a body that is only labelled as packed. So, where a runtime allows, we unpack.
import { concatBytes } from "./bytes.ts";
import { ON_DENO } from "./runtime.ts";

type Bytes = ReadableStream<Uint8Array>;

/** Whether {@linkcode keepPacked} and {@linkcode unpack} work here. */
export const CAN_UNPACK: boolean = ON_DENO || "Bun" in globalThis;

/** Settings that keep `fetch` from unpacking the response, on Deno, Bun and Workers. */
export function keepPacked(init: RequestInit): RequestInit & { headers: Headers } {
  const headers = new Headers(init.headers);
  headers.set("accept-encoding", "identity");
  return { ...init, headers, ...{ decompress: false, encodeResponseBody: "manual" } };
}

/** {@linkcode keepPacked} for Deno, while still letting the server compress. */
export function acceptPacked(init: RequestInit): RequestInit {
  const kept = keepPacked(init);
  // Deno looks at the first line alone, and a server joins the two. Headers would join them sooner.
  const value = function* (this: Headers): Iterable<string[]> {
    yield* this.entries();
    yield ["accept-encoding", "gzip"];
  };
  Object.defineProperty(kept.headers, Symbol.iterator, { value });
  return kept;
}

/** A stream that reads `chunks` only when it is read itself. Text becomes UTF-8. */
export function streamFrom(
  chunks: AsyncIterable<Uint8Array | string>,
  onCancel?: () => unknown,
): Bytes {
  const iterator = chunks[Symbol.asyncIterator]();
  const encoder = new TextEncoder();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await iterator.next();
      if (done) controller.close();
      else controller.enqueue(typeof value === "string" ? encoder.encode(value) : value);
    },
    async cancel(): Promise<void> {
      await onCancel?.();
      await iterator.return?.();
    },
  }, { highWaterMark: 0 });
}

const SIGNATURE_BYTES = 2;

function unpackerFor(encoding: string, [first, second]: Uint8Array) {
  const zlib = globalThis.process.getBuiltinModule("node:zlib");
  if (first === undefined) return undefined;
  if (encoding === "br") return zlib.createBrotliDecompress();
  if (encoding === "zstd") return first === 0x28 ? zlib.createZstdDecompress() : undefined;
  if (encoding !== "deflate") {
    return first === 0x1f && second === 0x8b ? zlib.createGunzip() : undefined;
  }
  // Some servers leave out the zlib header.
  const wrapped = (first & 15) === 8 && (first * 256 + second) % 31 === 0;
  return wrapped ? zlib.createInflate() : zlib.createInflateRaw();
}

/** The `Content-Encoding` of a response, if it is one that {@linkcode unpack} reads. */
export function packingOf(headers: Headers): string | undefined {
  return headers.get("content-encoding")?.toLowerCase().match(/^(?:x-)?(gzip|br|deflate|zstd)$/)
    ?.[1];
}

/** What `body` holds. One that lacks the signature of its `encoding` is passed on as it is. */
export function unpack(body: Bytes, encoding: string): Bytes {
  const reader = body.getReader();
  async function* packed(head: Uint8Array): AsyncIterable<Uint8Array> {
    if (head.length > 0) yield head;
    for (let next; !(next = await reader.read()).done;) yield next.value;
  }
  async function* unpacked(): AsyncIterable<Uint8Array> {
    let head = new Uint8Array(0);
    for (let next; head.length < SIGNATURE_BYTES && !(next = await reader.read()).done;) {
      head = concatBytes([head, next.value]);
    }
    const unpacker = unpackerFor(encoding, head);
    if (unpacker === undefined) return yield* packed(head);
    // A failure on either side ends the loop below.
    globalThis.process.getBuiltinModule("node:stream").pipeline(packed(head), unpacker, () => {});
    for await (const chunk of unpacker) yield new Uint8Array(chunk);
  }
  return streamFrom(unpacked(), () => reader.cancel().catch(() => {}));
}
