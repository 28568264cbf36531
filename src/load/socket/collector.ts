import { brotliDecompressSync, gunzipSync, inflateSync } from "node:zlib";
import { hasCode, KeelsonError } from "../../core/mod.ts";
import { concatBytes } from "../../internal/mod.ts";
import { bodyTooLarge, headerOf, MAX_BODY_BYTES, type TransportReply } from "../http/transport.ts";

const DECODERS = new Map([
  ["gzip", gunzipSync],
  ["deflate", inflateSync],
  ["br", brotliDecompressSync],
]);

function decode(body: Uint8Array, coding: string): Uint8Array {
  if (body.length === 0 || coding === "identity") return body;
  const decoder = DECODERS.get(coding);
  if (!decoder) throw new KeelsonError("BAD_REPLY", `Cannot read a body compressed with ${coding}`);
  try {
    return decoder(body, { maxOutputLength: MAX_BODY_BYTES });
  } catch (cause) {
    if (hasCode(cause, "ERR_BUFFER_TOO_LARGE")) throw bodyTooLarge();
    throw new KeelsonError("BAD_REPLY", `Malformed reply: its body is not ${coding}`, { cause });
  }
}

/** Gathers the headers of a reply and, if it is wanted, the body. */
export class Collector {
  readonly headers: [string, string][] = [];
  readonly #keepsBody: boolean;
  readonly #chunks: Uint8Array[] = [];
  #size = 0;

  constructor(keepsBody: boolean) {
    this.#keepsBody = keepsBody;
  }

  /** Throws once the body is too large. */
  add(bytes: Uint8Array, start: number, end: number): void {
    if (!this.#keepsBody) return;
    if ((this.#size += end - start) > MAX_BODY_BYTES) throw bodyTooLarge();
    // A copy, because the socket fills the same buffer again.
    this.#chunks.push(new Uint8Array(bytes.subarray(start, end)));
  }

  /** Throws if the body cannot be decompressed. */
  reply(status: number): TransportReply {
    const { headers } = this;
    const coding = headerOf(headers, "content-encoding")?.toLowerCase() || "identity";
    return { status, headers, body: decode(concatBytes(this.#chunks), coding) };
  }
}
