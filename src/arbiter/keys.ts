import { abandon, isThenable, mustBe } from "../internal/mod.ts";

/** Starts the text of a composite key, and is doubled in a plain one, so that the two never meet. */
const MARK = "\0";
const PART_TYPES = ["string", "number", "bigint", "boolean"];

function partOf(part: unknown): string {
  if (PART_TYPES.includes(typeof part)) return `${typeof part} ${part}`;
  throw new TypeError(mustBe("Each item of a key", "text, a number or a boolean", part));
}

/** A value that a `Map` finds equal exactly when the keys are. */
export function identityOf(key: unknown): unknown {
  if (typeof key === "string") return key.startsWith(MARK) ? MARK + key : key;
  if (Array.isArray(key)) return MARK + JSON.stringify(key.map(partOf));
  // A missing field would put all requests on one key, and a promise each on its own.
  if (key === undefined || key === null || Number.isNaN(key) || isThenable(key)) {
    abandon(key);
    throw new TypeError(mustBe("The key", "a value that names what the request is about", key));
  }
  return key;
}
