import { type AnyHonoRequest, keepsToLength, readAtMost } from "../internal/mod.ts";
import { HttpError } from "./http-error.ts";

const JSON_TYPE = /^application\/(?:[\w!#$&^.+-]+\+)?json[ \t]*(?:;|$)/i;
// Drops a leading byte-order mark.
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

/** Refuses a media type that is not JSON. */
export function checkMediaType(type: string | null, required: boolean): void {
  if (type === "application/json" || (type ? JSON_TYPE.test(type) : !required)) return;
  throw new HttpError(415, "Content-Type must be application/json");
}

/** Reads the body as text, and stops reading once it passes `maxBytes`. */
export async function readText(
  source: Request | AnyHonoRequest,
  maxBytes: number,
): Promise<string> {
  const request = "raw" in source ? source.raw : source;
  const declared = Number(request.headers.get("content-length"));
  if (declared > maxBytes) throw tooLarge(maxBytes);
  const cached = request.bodyUsed ? readAgain(source) : undefined;
  let bytes: Uint8Array | undefined;
  try {
    // One call is much cheaper than a stream, but cannot stop half way.
    const bounded = declared > 0 && keepsToLength(request);
    bytes = await (cached ?? (bounded ? request.bytes() : readAtMost(request.body, maxBytes)));
  } catch (cause) {
    throw new HttpError(400, "request body could not be read", { cause });
  }
  if (bytes === undefined || bytes.length > maxBytes) throw tooLarge(maxBytes);
  const text = decodeUtf8(bytes, request);
  // hono keeps promises there, whatever its types say. Later handlers can now read the body too.
  if ("raw" in source) source.bodyCache.text ??= Promise.resolve(text) as never;
  return text;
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

function decodeUtf8(bytes: Uint8Array, { headers }: Request): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw (headers.get("content-encoding") ?? "identity") === "identity"
      ? new HttpError(400, "request body is not valid UTF-8")
      : new HttpError(415, "request body must not be compressed");
  }
}

/** Parses one JSON value, and refuses those that could harm the code that walks or merges them. */
export function parseJson(text: string, maxDepth: number): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The engine's message quotes the body and differs between runtimes, so it is not passed on.
    const fault = text.trim() === "" ? "is empty" : "is not valid JSON";
    throw new HttpError(400, `request body ${fault}`);
  }
  const fault = faultIn(value, maxDepth);
  if (fault) throw new HttpError(400, `request body ${fault}`);
  return value;
}

function faultIn(value: unknown, depthLeft: number): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return "has a number out of range";
  if (typeof value !== "object" || value === null) return undefined;
  if (depthLeft === 0) return "is nested too deeply";
  if (Array.isArray(value)) {
    for (const item of value) {
      const fault = faultIn(item, depthLeft - 1);
      if (fault) return fault;
    }
    return undefined;
  }
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key];
    if (key === "__proto__") return "has the forbidden key __proto__";
    if (key === "constructor" && Object.hasOwn(item ?? {}, "prototype")) {
      return "has the forbidden key constructor.prototype";
    }
    const fault = faultIn(item, depthLeft - 1);
    if (fault) return fault;
  }
  return undefined;
}
