// Standard Schema cannot list a schema's fields, so they are found from what it does: a field is
// unknown if the schema neither keeps it in its output nor reads it.
import type { StandardSchemaV1 } from "@standard-schema/spec";

type Fields = Record<string, unknown>;

const strictSchemas = new WeakMap<StandardSchemaV1, StandardSchemaV1>();

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null;
}

/** arktype keeps fields that it does not know, so it has to be asked to refuse them. */
export function strictly(schema: StandardSchemaV1): StandardSchemaV1 {
  const arktype = schema as { onDeepUndeclaredKey?(behaviour: "reject"): StandardSchemaV1 };
  if (arktype.onDeepUndeclaredKey === undefined) return schema;
  if (!strictSchemas.has(schema)) strictSchemas.set(schema, arktype.onDeepUndeclaredKey("reject"));
  return strictSchemas.get(schema)!;
}

/** Whether each field of `input` is in the same place in `output`: the quick and usual case. */
export function keepsEveryField(input: unknown, output: unknown): boolean {
  if (input === output || !isObject(input)) return true;
  const kept = isObject(output) ? output : {};
  if (Array.isArray(input)) return input.every((item, at) => keepsEveryField(item, kept[at]));
  for (const key in input) {
    if (!Object.hasOwn(kept, key) || !keepsEveryField(input[key], kept[key])) return false;
  }
  return true;
}

/**
 * The paths of the unknown fields. A field that is missing from `output` may only have been renamed
 * or consumed by a transform, so the schema runs again, on a copy that notes which ones it reads.
 */
export async function unknownFields(
  schema: StandardSchemaV1,
  input: unknown,
  output: unknown,
): Promise<string[]> {
  const passedThrough = objectsIn(output);
  const unread = new Set<{ path: string; owner: Fields }>();

  function watched(value: unknown, result: unknown, prefix: string): unknown {
    if (!isObject(value) || passedThrough.has(value)) return value;
    const kept = isObject(result) ? result : {};
    if (Array.isArray(value)) {
      return value.map((item, at) => watched(item, kept[at], `${prefix}${at}.`));
    }
    const copy: Fields = {};
    for (const key in value) {
      const field = { path: prefix + key, owner: value };
      if (Object.hasOwn(kept, key)) {
        copy[key] = watched(value[key], kept[key], `${field.path}.`);
        continue;
      }
      unread.add(field);
      let item: unknown;
      const get = (): unknown =>
        unread.delete(field) ? item = watched(value[key], undefined, `${field.path}.`) : item;
      const set = (changed: unknown): unknown => item = changed;
      Object.defineProperty(copy, key, { get, set, enumerable: true, configurable: true });
    }
    return copy;
  }

  await schema["~standard"].validate(watched(input, output, ""));
  if (unread.size === 0) return [];
  const owners = new Set<unknown>(Array.from(unread, ({ owner }) => owner));
  return await takesAnything(schema, input, owners) ? [] : Array.from(unread, ({ path }) => path);
}

/**
 * Whether the schema does not look into any of `owners`, as a loose object does not into its other
 * fields. It then lets something that is no object stand in their places.
 */
async function takesAnything(
  schema: StandardSchemaV1,
  input: unknown,
  owners: Set<unknown>,
): Promise<boolean> {
  const replaced = (value: unknown): unknown => {
    if (owners.has(value)) return Symbol();
    if (!isObject(value)) return value;
    if (Array.isArray(value)) return value.map(replaced);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, replaced(item)]));
  };
  try {
    return !(await schema["~standard"].validate(replaced(input))).issues;
  } catch {
    // It got as far as a transform.
    return true;
  }
}

function objectsIn(root: unknown): Set<unknown> {
  const found = new Set<unknown>([root]);
  for (const value of found) {
    if (!isObject(value) || ArrayBuffer.isView(value)) continue;
    const items = value instanceof Map || value instanceof Set
      ? value.values()
      : Object.values(value);
    for (const item of items) if (isObject(item)) found.add(item);
  }
  return found;
}
