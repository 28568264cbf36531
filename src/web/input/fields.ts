// Turns the texts of a field into a value, by what its schema says of itself.

export interface JsonSchema {
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: unknown;
  required?: string[];
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const BOOLEAN = /^(?:(true|1|on|yes)|false|0|off|no)$/i;

/** The plain schemas behind references, unions and intersections. */
export function branches(
  schema: JsonSchema | undefined,
  root: JsonSchema,
  depth = 8,
): JsonSchema[] {
  if (!schema || depth === 0) return [];
  const inner = schema.$ref
    ? [root.$defs?.[schema.$ref.replace("#/$defs/", "")]]
    : schema.anyOf ?? schema.oneOf ?? schema.allOf;
  return inner?.flatMap((branch) => branches(branch, root, depth - 1)) ?? [schema];
}

/** The names of their types, joined. */
export function typesOf(schemas: JsonSchema[]): string {
  return schemas.map((it) => it.type ?? (it.enum ?? [it.const]).map((value) => typeof value))
    .join().replaceAll("integer", "number");
}

/** The value that `text` spells, or `NaN` if it is of none of the types. */
function valueOf(text: string, types: string): unknown {
  if (types.includes("string") || !/number|boolean/.test(types)) return text;
  // Past this size digits are lost, and a long id would silently become another.
  const isNumber = DECIMAL.test(text.trim()) && Math.abs(+text) <= Number.MAX_SAFE_INTEGER;
  if (isNumber && types.includes("number")) return +text;
  const word = types.includes("boolean") && BOOLEAN.exec(text);
  return word ? word[1] !== undefined : NaN;
}

/** Makes the reader of one field, which gives `undefined` for one that is absent. */
export function fieldReader(
  schemas: JsonSchema[],
  root: JsonSchema,
  required: boolean,
): (texts: string[]) => unknown {
  const types = typesOf(schemas);
  const itemTypes = typesOf(schemas.flatMap(({ items }) => branches(items, root)));
  // A query has no way to write null or an empty list, and a checkbox none to write false.
  const blank = types.includes("null") ? null : types === "boolean" && required ? false : undefined;
  return (texts) => {
    if (texts.length === 0 && !required) return undefined;
    if (types.includes("array")) return texts.filter(Boolean).map((it) => valueOf(it, itemTypes));
    const last = texts.at(-1);
    if (last) return valueOf(last, types);
    return required && types === "string" ? last : blank;
  };
}
