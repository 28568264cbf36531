// Turns plain JavaScript input into CEL values of the declared types. The evaluator enforces no
// declarations, so this is what keeps "100" from being taken for 100.
import type { CelInput } from "@bufbuild/cel";
import { create } from "@bufbuild/protobuf";
import { DurationSchema, timestampFromMs } from "@bufbuild/protobuf/wkt";
import { parseDuration } from "../internal/mod.ts";
import { parseTimestamp } from "./builtins/conversions.ts";
import type { Field, RuleScalars, Shape } from "./schema.ts";

const MAX_DYN_DEPTH = 64;

/** Each gives `undefined` for a value that is not of its type. */
const SCALARS: Record<keyof RuleScalars, [string, (value: unknown) => CelInput | undefined]> = {
  string: ["a string", (value) => typeof value === "string" ? value : undefined],
  bool: ["true or false", (value) => typeof value === "boolean" ? value : undefined],
  int: ["a whole number", toInt],
  // NaN fails every comparison, so `!(amount > limit)` would let it through.
  double: ["a finite number", (value) => Number.isFinite(value) ? value as number : undefined],
  timestamp: ["a Date or RFC 3339 text", toTimestamp],
  duration: ['milliseconds or a duration such as "1m30s"', toDuration],
  bytes: ["a Uint8Array", (value) => value instanceof Uint8Array ? value : undefined],
  dyn: [`JSON data at most ${MAX_DYN_DEPTH} levels deep`, (value) => toDyn(value, MAX_DYN_DEPTH)],
};

/** The CEL value of one variable. An optional one that is absent is `null`. */
export function variableValue({ name, optional, shape }: Field, value: unknown): CelInput {
  return optional && isAbsent(value) ? null : toCel(shape, value, name);
}

function isAbsent(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Gives the type of the value and never the value, which may be personal or secret. */
function mismatch(path: string, expected: string, value: unknown): TypeError {
  if (value === undefined) return new TypeError(`${path} is missing`);
  const type = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  return new TypeError(`${path} must be ${expected}, got a value of type ${type}`);
}

function toCel(shape: Shape, value: unknown, path: string): CelInput {
  switch (shape.kind) {
    case "list":
      if (!Array.isArray(value)) throw mismatch(path, "an array", value);
      return Array.from(value, (item, at) => toCel(shape.item, item, `${path}.${at}`));
    case "map":
      if (!isPlain(value)) throw mismatch(path, "a plain object", value);
      return new Map(
        Object.entries(value).map(([key, item]) => [key, toCel(shape.item, item, `${path}.*`)]),
      );
    case "object":
      return toObject(shape.fields, value, path);
    default: {
      const [expected, convert] = SCALARS[shape.kind];
      const converted = convert(value);
      if (converted === undefined) throw mismatch(path, expected, value);
      return converted;
    }
  }
}

function toObject(fields: readonly Field[], value: unknown, path: string): CelInput {
  if (!isRecord(value)) throw mismatch(path, "an object", value);
  const converted = new Map<string, CelInput>();
  for (const { name, optional, shape } of fields) {
    if (optional && isAbsent(value[name])) continue;
    converted.set(name, toCel(shape, value[name], `${path}.${name}`));
  }
  return converted;
}

function toInt(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : undefined;
  return Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

function toTimestamp(value: unknown): CelInput | undefined {
  if (value instanceof Date) return Number.isNaN(+value) ? undefined : timestampFromMs(+value);
  try {
    return typeof value === "string" ? parseTimestamp(value) : undefined;
  } catch {
    return undefined;
  }
}

function toDuration(value: unknown): CelInput | undefined {
  let nanos: bigint;
  try {
    // The difference of two times may be negative, which no option's duration can be.
    const ms = typeof value === "number" ? value : parseDuration(value as string);
    nanos = BigInt(Math.round(ms * 1000)) * 1000n;
  } catch {
    return undefined;
  }
  const second = 1_000_000_000n;
  return create(DurationSchema, { seconds: nanos / second, nanos: Number(nanos % second) });
}

function toDyn(value: unknown, depthLeft: number): CelInput | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  if (typeof value === "bigint") return toInt(value);
  if (value instanceof Date) return toTimestamp(value);
  if (value instanceof Uint8Array) return value;
  if (depthLeft === 0 || !(Array.isArray(value) || isPlain(value))) return undefined;

  // A Map, as the evaluator would take an object with a key such as `$typeName` for a message.
  const items = new Map<string, CelInput>();
  for (const [key, item] of Object.entries(value)) {
    if (item === undefined && !Array.isArray(value)) continue;
    const converted = toDyn(item, depthLeft - 1);
    if (converted === undefined) return undefined;
    items.set(key, converted);
  }
  return Array.isArray(value) ? [...items.values()] : items;
}
