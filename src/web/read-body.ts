import { type AnyHonoRequest, checkInteger, keepsToLength, readAtMost } from "../internal/mod.ts";
import { HttpError } from "./http-error.ts";

export const DEFAULT_MAX_BYTES = 1_048_576;

/**
 * Reads a body's exact bytes, as a webhook's signature needs them. Past `maxBytes`, by default
 * 1,048,576, it stops and throws an `HttpError` of status 413. Given `context.req`, it leaves the
 * body readable again.
 */
export async function readBody(
  source: Request | AnyHonoRequest,
  maxBytes: number = DEFAULT_MAX_BYTES,
): Promise<Uint8Array<ArrayBuffer>> {
  checkInteger("maxBytes", maxBytes, { min: 1 });
  const request = "raw" in source ? source.raw : source;
  const declared = Number(request.headers.get("content-length"));
  if (declared > maxBytes) throw tooLarge(maxBytes);
  const cached = request.bodyUsed ? readAgain(source) : undefined;
  let bytes: Uint8Array<ArrayBuffer> | undefined;
  try {
    // One call is much cheaper than a stream, but cannot stop half way. A flow may have put its own
    // method on the request, which leads back here.
    const bounded = declared > 0 && keepsToLength(request);
    bytes = await (cached ??
      (bounded
        ? Object.getPrototypeOf(request).bytes.call(request)
        : readAtMost(request.body, maxBytes)));
  } catch (cause) {
    throw new HttpError(400, "request body could not be read", { cause });
  }
  if (bytes === undefined || bytes.length > maxBytes) throw tooLarge(maxBytes);
  if ("raw" in source) {
    const isWhole = bytes.length === bytes.buffer.byteLength;
    // hono keeps promises there, whatever its types say. Later handlers can now read the body too.
    source.bodyCache.arrayBuffer ??= Promise.resolve(
      (isWhole ? bytes : new Uint8Array(bytes)).buffer,
    );
  }
  return bytes;
}

function readAgain(source: Request | AnyHonoRequest): Promise<Uint8Array> {
  if ("raw" in source && Object.keys(source.bodyCache).length > 0) return source.bytes();
  throw new TypeError(
    "The request's body was already read. To share it, use context.req wherever it is read.",
  );
}

function tooLarge(maxBytes: number): HttpError {
  return new HttpError(413, `request body is larger than ${maxBytes} bytes`);
}
