// A copy of all the data that can be reached from a world, class instances included. The digest
// cannot do this: it is a stored format, and passes over them.

/** A value as it was. Only an object has `parts`. */
export interface Snapshot {
  value: unknown;
  parts?: Map<string, Snapshot>;
}

const MAX_OBJECTS = 200_000;
const MAX_DEPTH = 200;
const MAX_BYTES = 65_536;

function partsOf(value: object): [string, unknown][] {
  if (value instanceof Date) return [["", value.getTime()]];
  if (value instanceof Map || value instanceof Set || value instanceof Headers) {
    return [...value].map((item, at) => [`[${at}]`, item]);
  }
  if (ArrayBuffer.isView(value)) {
    const length = Math.min(value.byteLength, MAX_BYTES);
    return [["", new Uint8Array(value.buffer, value.byteOffset, length).join()]];
  }
  // PGlite's insides follow real time, and a real timer's are the runtime's own.
  if ("waitReady" in value || "hasRef" in value) return [];
  return Object.keys(value).map((key) => [
    Array.isArray(value) ? `[${key}]` : `.${key}`,
    Object.getOwnPropertyDescriptor(value, key)?.value,
  ]);
}

export function snapshot(world: unknown): Snapshot {
  const seen = new Set<object>();
  function copy(value: unknown, depth: number): Snapshot {
    if (typeof value === "function" || typeof value === "symbol") return { value: typeof value };
    if (typeof value !== "object" || value === null) return { value };
    const parts = new Map<string, Snapshot>();
    if (seen.has(value) || seen.size >= MAX_OBJECTS || depth >= MAX_DEPTH) return { value, parts };
    seen.add(value);
    for (const [key, part] of partsOf(value)) parts.set(key, copy(part, depth + 1));
    return { value, parts };
  }
  return copy(world, 0);
}

/** The path of the first difference. An object that both runs share was made by neither. */
export function differenceOf(one: Snapshot, other: Snapshot, path: string): string | undefined {
  if (Object.is(one.value, other.value)) return undefined;
  if (!one.parts || one.parts.size !== other.parts?.size) return path;
  for (const [key, part] of one.parts) {
    const twin = other.parts.get(key);
    const difference = twin ? differenceOf(part, twin, path + key) : path + key;
    if (difference) return difference;
  }
  return undefined;
}
