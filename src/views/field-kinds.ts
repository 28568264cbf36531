import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkOneOf, jsonSchemaOf } from "../internal/mod.ts";

/** How a field's text becomes a value. The plurals are for repeated fields. */
export type FieldKind = "text" | "number" | "checkbox" | "file" | "texts" | "numbers" | "files";

/** A kind, with `?` after it if a blank field is to be left out. */
export type FormFieldDeclaration = FieldKind | "text?";

export interface FieldPlan {
  kind: FieldKind;
  /** What a blank field becomes. Only text can be `""`. */
  blank: "" | null | undefined;
}

interface JsonSchema {
  type?: string | string[];
  format?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  items?: JsonSchema;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
}

const DECLARATIONS = [
  "text",
  "text?",
  "number",
  "checkbox",
  "file",
  "texts",
  "numbers",
  "files",
] as const;
const MAX_DEPTH = 8;

/** The plain schemas behind references and unions. */
function branches(schema: JsonSchema | undefined, root: JsonSchema, depth = 0): JsonSchema[] {
  if (schema === undefined || depth > MAX_DEPTH) return [];
  const inner = schema.$ref
    ? [root.$defs?.[schema.$ref.replace("#/$defs/", "")]]
    : schema.anyOf ?? schema.oneOf;
  return inner ? inner.flatMap((branch) => branches(branch, root, depth + 1)) : [schema];
}

function typesOf(schemas: JsonSchema[]): string[] {
  return schemas.flatMap((schema) => {
    if (schema.format === "binary") return "file";
    const literals = schema.enum ?? ("const" in schema ? [schema.const] : []);
    return schema.type ?? literals.map((value) => value === null ? "null" : typeof value);
  });
}

function singleKind(types: string[]): FieldKind {
  if (types.includes("file")) return "file";
  if (types.includes("string")) return "text";
  if (types.includes("number") || types.includes("integer")) return "number";
  return types.includes("boolean") ? "checkbox" : "text";
}

function planOf(property: JsonSchema, required: boolean, root: JsonSchema): FieldPlan {
  const schemas = branches(property, root);
  const types = typesOf(schemas);
  if (types.includes("array")) {
    const item = singleKind(typesOf(schemas.flatMap(({ items }) => branches(items, root))));
    return { kind: item === "checkbox" ? "texts" : `${item}s` as FieldKind, blank: undefined };
  }
  const kind = singleKind(types);
  if (types.includes("null")) return { kind, blank: null };
  return { kind, blank: required && kind === "text" ? "" : undefined };
}

/** How to read each field: as the schema describes itself, and then as `declared` says. */
export function planFields(
  schema: StandardSchemaV1,
  declared: Readonly<Record<string, FormFieldDeclaration>> = {},
): Map<string, FieldPlan> {
  const plans = new Map<string, FieldPlan>();
  const root = jsonSchemaOf(schema, "input") as JsonSchema | undefined ?? {};
  for (const { properties = {}, required = [] } of branches(root, root)) {
    for (const [name, property] of Object.entries(properties)) {
      plans.set(name, planOf(property, required.includes(name), root));
    }
  }
  for (const [name, declaration] of Object.entries(declared)) {
    const kind = checkOneOf(`fields.${name}`, declaration, DECLARATIONS);
    plans.set(name, {
      kind: kind === "text?" ? "text" : kind,
      blank: kind === "text" ? "" : undefined,
    });
  }
  if (plans.size > 0) return plans;
  throw new TypeError(
    "This schema does not describe its fields. List them in the `fields` option, " +
      'as in { fields: { name: "text", age: "number" } }.',
  );
}
