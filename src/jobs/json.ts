// Payloads and results, to and from JSON.
import { KeelsonError, messageOf } from "../core/mod.ts";
import { describeValue, mustBe } from "../internal/mod.ts";

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);
const UNBOXED = ["String", "Number", "Boolean"];

/** What `given` is, if JSON would lose it. `value` is what its `toJSON` made of it. */
function ruinOf(given: unknown, value: unknown, inArray: boolean): string | undefined {
  if (ArrayBuffer.isView(given)) return "bytes";
  if (value === null) return given instanceof Date ? "an invalid Date" : undefined;
  if (value === undefined) return inArray ? "undefined" : undefined;
  if (typeof value === "number") return Number.isFinite(value) ? undefined : String(value);
  if (typeof value === "string" || typeof value === "boolean") return undefined;
  if (typeof value !== "object") return `a ${typeof value}`;
  if (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) return undefined;
  const tag = tagOf(value);
  if (UNBOXED.includes(tag)) return undefined;
  if (tag.endsWith("ArrayBuffer")) return "bytes";
  // The built-in classes keep their contents out of their properties.
  const hidden = Symbol.iterator in value || value instanceof Error ||
    (tag !== "Object" && Object.keys(value).length === 0);
  return hidden ? `an instance of ${value.constructor?.name || tag}` : undefined;
}

function refuseRuin(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const inArray = Array.isArray(this);
  const ruin = ruinOf(this[key], value, inArray);
  if (ruin === undefined) return value;
  const where = inArray ? `item ${key}` : key === "" ? "it" : describeValue(key);
  throw new TypeError(`${where} is ${ruin}`);
}

/** Throws a `TypeError` for a value that would not arrive whole, or `JOB_TOO_LARGE`. */
export function jsonOf(what: string, value: unknown, maxBytes: number): string | null {
  if (value === undefined) return null;
  let text: string | undefined;
  try {
    text = JSON.stringify(value, refuseRuin);
  } catch (cause) {
    throw new TypeError(`${what} is not JSON: ${messageOf(cause)}`, { cause });
  }
  if (text === undefined) throw new TypeError(mustBe(what, "JSON", value));
  if (text.length * 3 <= maxBytes) return text;
  if (text.length <= maxBytes && new TextEncoder().encode(text).length <= maxBytes) return text;
  throw new KeelsonError("JOB_TOO_LARGE", `${what} is larger than ${maxBytes} bytes`);
}

export function parsePayload(text: string | null): unknown {
  try {
    return text === null ? undefined : JSON.parse(text);
  } catch (cause) {
    const message = `The stored payload is not JSON: ${messageOf(cause)}`;
    throw new KeelsonError("JOB_INVALID", message, { cause });
  }
}
