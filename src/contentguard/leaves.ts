import { decodeText } from "../internal/mod.ts";

/** One scalar inside a value, as text. */
export interface Leaf {
  path: string[];
  text: string;
  kind?: "number" | "key";
}

export const MAX_DEPTH = 64;

export function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return [null, Object.prototype].includes(Object.getPrototypeOf(value));
}

/**
 * The scalars in a tool's arguments. They are read as they are, not as JSON, whose
 * escapes would hide a line break from a pattern. What cannot be read is refused, not skipped.
 */
export function* leavesOf(name: string, value: unknown, path: string[] = []): Generator<Leaf> {
  if (path.length > MAX_DEPTH) {
    throw new RangeError(`${name} must be nested at most ${MAX_DEPTH} deep`);
  }
  if (value === null || value === undefined) return;
  if (value instanceof Uint8Array) return yield { path, text: decodeText(value) };
  if (value instanceof Date || value instanceof URL) {
    return yield { path, text: String(value.toJSON()) };
  }
  if (typeof value === "number" || typeof value === "bigint") {
    return yield { path, text: String(value), kind: "number" };
  }
  if (Object(value) !== value) return yield { path, text: String(value) };

  const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (tag !== "Object" && tag !== "Array") {
    throw new TypeError(`${name} must be text or plain data, but holds a ${tag}`);
  }
  for (const [key, item] of Object.entries(value)) yield* leavesOf(name, item, [...path, key]);
}

/** The keys inside the arguments, which {@linkcode leavesOf} has read. Their own names are not among them. */
export function* keysOf(value: unknown, path: string[] = []): Generator<Leaf> {
  if (Object(value) !== value || value instanceof Uint8Array) return;
  for (const [key, item] of Object.entries(value as object)) {
    if (path.length > 0 && !Array.isArray(value)) {
      yield { path: [...path, key], text: key, kind: "key" };
    }
    yield* keysOf(item, [...path, key]);
  }
}

/** All the text in a value, keys included, a line for each scalar. */
export function textOf(leaves: Iterable<Leaf>): string {
  return Array.from(
    leaves,
    ({ path, text }) => path.length > 0 ? `${path.join(".")}: ${text}` : text,
  ).join("\n");
}
