/** Joins chunks into one array. A single chunk is returned as it is. */
export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  if (chunks.length === 1) return chunks[0] as Uint8Array<ArrayBuffer>;
  const joined = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    joined.set(chunk, offset);
    offset += chunk.length;
  }
  return joined;
}

/** Reads a whole stream, or cancels it and gives `undefined` once it passes `maxBytes`. */
export async function readAtMost(
  stream: ReadableStream<Uint8Array> | null,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (stream === null) return new Uint8Array(0);
  const reader = stream.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > maxBytes) {
      // Not awaited: cancelling one branch of a tee settles only when the other ends too.
      reader.cancel().catch(() => {});
      return undefined;
    }
    chunks.push(next.value);
  }
  return concatBytes(chunks);
}

// Node has the standard's base64 and hex methods only from version 25.
const HAS_CODECS = "fromBase64" in Uint8Array;

/** Standard padded base64. */
export function encodeBase64(bytes: Uint8Array): string {
  if (HAS_CODECS) return bytes.toBase64();
  let binary = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    binary += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(binary);
}

/** Reads standard base64, padded or not. Throws a `SyntaxError` on anything else. */
export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (HAS_CODECS) return Uint8Array.fromBase64(text);
  let binary: string;
  try {
    binary = atob(text);
  } catch (cause) {
    throw new SyntaxError("The text is not base64", { cause });
  }
  return new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
}

/** Lower-case hexadecimal. */
export function encodeHex(bytes: Uint8Array): string {
  if (HAS_CODECS) return bytes.toHex();
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Reads pairs of hexadecimal digits. Throws a `SyntaxError` on anything else. */
export function decodeHex(text: string): Uint8Array<ArrayBuffer> {
  if (HAS_CODECS) return Uint8Array.fromHex(text);
  if (text.length % 2 !== 0 || /[^\da-f]/i.test(text)) throw new SyntaxError("The text is not hex");
  return new Uint8Array(text.length / 2).map((_, at) => parseInt(text.substr(at * 2, 2), 16));
}
