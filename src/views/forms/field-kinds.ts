// How each field of a form is to be read, worked out from what its schema says of itself.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { checkOneOf } from "../../internal/mod.ts";

/** How a field's text becomes a value. The plurals are for repeated fields. */
export type FieldKind = "text" | "number" | "checkbox" | "file" | "texts" | "numbers" | "files";

/** A kind, with `?` after it if a blank field is to be left out. */
export type FormFieldDeclaration = FieldKind | "text?";

/** The kinds whose text is parsed into something other than a plain number. */
export type ParsedFieldKind = "date" | "bigint" | "json";

export interface ValuePlan {
  kind: "text" | "number" | "checkbox" | "file" | ParsedFieldKind;
  /** What a blank field becomes. Only text can be `""`. */
  blank: "" | null | undefined;
  repeated?: boolean;
  /** Whether text that is not of the kind goes to the schema as it is, like `"all"` for a limit. */
  orText?: boolean;
  /** The pattern of a date and time as text, which may want a zone that no input sends. */
  instant?: RegExp;
}

export interface GroupPlan {
  kind: "group";
  blank: null | undefined;
  required: boolean;
  repeated?: boolean;
  /** Worked out when first asked for, because a schema may hold itself. */
  fields(): ReadonlyMap<string, FieldPlan>;
  /** For a record, how to read the value under any other name. */
  others(): FieldPlan | undefined;
}

export type FieldPlan = ValuePlan | GroupPlan;

interface JsonSchema {
  type?: string | string[];
  format?: string;
  pattern?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  required?: string[];
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  coerced?: boolean;
}

const DECLARATIONS = [
  ...["text", "text?", "number", "checkbox", "file", "texts", "numbers", "files"] as const,
  ...["date", "bigint", "json"] as const,
];
const MAX_DEPTH = 8;

interface ZodNode {
  zodSchema: { _zod: { def: { type: string; coerce?: boolean } } };
  jsonSchema: JsonSchema;
}

/** JSON Schema has no dates or big integers, so zod and arktype are asked to mark them. */
const MARKING = {
  unrepresentable: "any",
  override({ zodSchema, jsonSchema }: ZodNode): void {
    const { type, coerce } = zodSchema._zod.def;
    if (type === "date" || type === "bigint") Object.assign(jsonSchema, { type, coerced: coerce });
  },
  fallback({ base, code, domain }: { base: object; code: string; domain?: string }): object {
    return code === "date" || domain === "bigint" ? { type: domain ?? code } : base;
  },
};

function describe(schema: StandardSchemaV1): JsonSchema {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  try {
    return jsonSchema?.input({ target: "draft-2020-12", libraryOptions: MARKING }) ?? {};
  } catch {
    return {};
  }
}

/** The plain schemas behind references, unions and intersections. */
function branches(schema: JsonSchema | undefined, root: JsonSchema, depth = 0): JsonSchema[] {
  if (schema === undefined || depth > MAX_DEPTH) return [];
  const inner = schema.$ref
    ? [schema.$ref === "#" ? root : root.$defs?.[schema.$ref.replace("#/$defs/", "")]]
    : schema.anyOf ?? schema.oneOf ?? (schema.type ? undefined : schema.allOf);
  return inner ? inner.flatMap((branch) => branches(branch, root, depth + 1)) : [schema];
}

/** A string that can only be one of a few is a `"keyword"`. */
function typesOf(schemas: JsonSchema[]): string[] {
  return schemas.flatMap((schema) => {
    if (schema.format === "binary") return "file";
    const literals = schema.enum ?? ("const" in schema ? [schema.const] : undefined);
    return literals?.map((value) => {
      return value === null ? "null" : typeof value === "string" ? "keyword" : typeof value;
    }) ?? schema.type ?? [];
  });
}

function valueKind(types: string[]): ValuePlan["kind"] {
  if (types.includes("file")) return "file";
  if (types.includes("string")) return "text";
  if (types.includes("number") || types.includes("integer")) return "number";
  if (types.includes("bigint")) return "bigint";
  if (types.includes("date")) return "date";
  return types.includes("boolean") ? "checkbox" : "text";
}

function groupOf(schemas: JsonSchema[], root: JsonSchema): Pick<GroupPlan, "fields" | "others"> {
  let fields: Map<string, FieldPlan> | undefined;
  function planOfField(name: string): [string, FieldPlan] {
    const owners = schemas.filter(({ properties = {} }) => Object.hasOwn(properties, name));
    const required = owners.every(({ required = [] }) => required.includes(name));
    const own = owners.flatMap(({ properties }) => branches(properties![name], root));
    return [name, planOf(own, required, root)];
  }
  const names = schemas.flatMap(({ properties = {} }) => Object.keys(properties));
  const rest = schemas.find(({ properties }) => !properties)?.additionalProperties;
  return {
    fields: () => fields ??= new Map(names.map(planOfField)),
    others: () => typeof rest === "object" ? planOf(branches(rest, root), false, root) : undefined,
  };
}

function planOf(schemas: JsonSchema[], required: boolean, root: JsonSchema): FieldPlan {
  const types = typesOf(schemas);
  const blank = types.includes("null") ? null : undefined;
  if (["string", "array", "object"].every((type) => types.includes(type))) {
    return { kind: "json", blank };
  }
  if (types.includes("array")) {
    const items = schemas.flatMap(({ items }) => branches(items, root));
    const flat = items.filter(({ type }) => type !== "array");
    return { ...planOf(flat, false, root), blank, repeated: true };
  }
  if (types.includes("object") && !types.includes("string")) {
    const objects = schemas.filter(({ type }) => type?.includes("object"));
    return { kind: "group", blank, required, ...groupOf(objects, root) };
  }
  const kind = valueKind(types);
  const pattern = schemas.find(({ format }) => format === "date-time")?.pattern;
  return {
    kind,
    blank: blank === undefined && required && kind === "text" ? "" : blank,
    orText: types.includes("keyword") || (kind === "date" && schemas.some((one) => one.coerced)),
    instant: pattern === undefined ? undefined : new RegExp(pattern),
  };
}

function declaredPlan(declaration: FormFieldDeclaration | ParsedFieldKind): ValuePlan {
  return {
    kind: declaration.replace(/[s?]$/, "") as ValuePlan["kind"],
    blank: declaration === "text" ? "" : undefined,
    repeated: declaration.endsWith("s"),
  };
}

/** How to read each field: as the schema describes itself, and then as `declared` says. */
export function planFields(
  schema: StandardSchemaV1,
  declared: Readonly<Record<string, FormFieldDeclaration | ParsedFieldKind>> = {},
): Map<string, FieldPlan> {
  const root = describe(schema);
  const plans = new Map(groupOf(branches(root, root), root).fields());
  for (const [name, declaration] of Object.entries(declared)) {
    const plan = declaredPlan(checkOneOf(`fields.${name}`, declaration, DECLARATIONS));
    const nullable = declaration === "json" && plans.get(name)?.blank === null;
    plans.set(name, nullable ? { ...plan, blank: null } : plan);
  }
  if (plans.size > 0) return plans;
  throw new TypeError(
    "This schema does not describe its fields. List them in the `fields` option, " +
      'as in { fields: { name: "text", age: "number" } }.',
  );
}
