import { mediaType } from "../internal/mod.ts";
import { HttpError } from "./http-error.ts";

const JSON_TYPE = /^application\/(?:[\w!#$&^.+-]+\+)?json[ \t]*(?:;|$)/i;
// Drops a leading byte-order mark.
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

/** Refuses a media type that is not JSON, or one of `others`. */
export function checkMediaType(
  headers: Headers,
  required: boolean,
  others: readonly string[],
): void {
  const type = headers.get("content-type");
  if (type === "application/json" || (type ? JSON_TYPE.test(type) : !required)) return;
  if (others.includes(mediaType(headers))) return;
  throw new HttpError(415, "Content-Type must be application/json");
}

/** The text of a body. */
export function decodeUtf8(bytes: Uint8Array, headers: Headers): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw (headers.get("content-encoding") ?? "identity") === "identity"
      ? new HttpError(400, "request body is not valid UTF-8")
      : new HttpError(415, "request body must not be compressed");
  }
}

/** Whether the value that was last parsed has a number past those that a double tells apart. */
let hasLongNumber = false;

/** Keeps the digits of a long whole number in a `bigint`, unless `fits` says that a double will do. */
function exactly(text: string, fits: (value: number, digits: string) => boolean): unknown {
  return JSON.parse(text, (_key, value, { source = "" }: { source?: string } = {}) => {
    const isLong = typeof value === "number" && !Number.isSafeInteger(value);
    const digits = isLong && /^(-?\d+)(?:\.0+)?$/.exec(source)?.[1];
    return digits && !fits(value, digits) ? BigInt(digits) : value;
  });
}

/**
 * Parses one JSON value, and refuses those that could harm the code that walks or merges them. With
 * long whole numbers there is a second reading, for a schema that wants doubles: it has those that
 * lose nothing as doubles.
 */
export function parseJson(text: string, maxDepth: number): unknown[] {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The engine's message quotes the body and differs between runtimes, so it is not passed on.
    const fault = text.trim() === "" ? "is empty" : "is not valid JSON";
    throw new HttpError(400, `request body ${fault}`);
  }
  hasLongNumber = false;
  const fault = faultIn(value, maxDepth);
  if (fault) throw new HttpError(400, `request body ${fault}`);
  if (!hasLongNumber) return [value];
  const fits = (value: number, digits: string): boolean =>
    `${value}` === digits || BigInt(value) === BigInt(digits);
  return [exactly(text, () => false), exactly(text, fits)];
}

function faultIn(value: unknown, depthLeft: number): string | undefined {
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    hasLongNumber = true;
    if (!Number.isFinite(value)) return "has a number out of range";
  }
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
