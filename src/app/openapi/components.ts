import type { StandardSchemaV1 } from "@standard-schema/spec";
import { jsonSchemaOf } from "../../internal/mod.ts";

export type Json = Record<string, unknown>;

const SCHEMAS = "#/components/schemas/";
/** What zod and arktype call a schema that has no name of its own. */
const UNNAMED = /^(?:__schema|intersection|union)\d+$/;

/** How values that JSON has no type for are written in it. */
const STAND_INS: Record<string, Json> = {
  date: { type: "string", format: "date-time" },
  bigint: { type: "integer", format: "int64" },
};
const LIBRARY_OPTIONS = {
  override: (it: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: Json }): unknown =>
    Object.assign(it.jsonSchema, STAND_INS[it.zodSchema._zod.def.type]),
  fallback: ({ base, code, domain }: { base: Json; code: string; domain?: string }): Json => ({
    ...base,
    ...STAND_INS[domain ?? code],
  }),
};

/** A copy whose local references lead to the components that `names` gives for them. */
function rebased(value: unknown, names: Map<string, string>): unknown {
  if (Array.isArray(value)) return value.map((item) => rebased(item, names));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => {
      const name = key === "$ref" && names.get(inner);
      return [key, name ? SCHEMAS + name : rebased(inner, names)];
    }),
  );
}

/** The schemas that a document's operations share: the named ones, and those that recur. */
export class Components {
  readonly schemas: Map<string, Json>;

  constructor(error: Json) {
    this.schemas = new Map([["Error", error]]);
  }

  /** A schema as JSON Schema. `place` names it in an error, and in the document if it needs that. */
  describe(schema: StandardSchemaV1, side: "input" | "output", place: string): Json {
    const described = jsonSchemaOf(schema, side, LIBRARY_OPTIONS);
    if (!described) {
      throw new TypeError(
        `The schema of ${place} cannot describe itself. ` +
          "zod and arktype can, and valibot with toStandardJsonSchema.",
      );
    }
    const { $schema: _, $defs = {}, ...root } = described;
    const parts = Object.entries($defs as Record<string, Json>).map(([id, part]) => {
      const pointer = id.replaceAll("~", "~0").replaceAll("/", "~1");
      const name = UNNAMED.test(id) ? place : id.replace(/[^\w.-]/g, "_");
      return { reference: `#/$defs/${pointer}`, name, part, number: 1 };
    });
    if (JSON.stringify(described).includes('"$ref":"#"')) {
      parts.push({ reference: "#", name: place, part: root, number: 1 });
    }
    // One name can stand for two schemas, such as an object's input and its output. The later is
    // numbered, which may in turn make those that refer to it differ from their namesakes.
    for (;;) {
      const names = new Map(
        parts.map(({ reference, name, number }) => [reference, number > 1 ? name + number : name]),
      );
      const next = new Map(this.schemas);
      const clash = parts.find(({ reference, part }) => {
        const [name, own] = [names.get(reference)!, rebased(part, names) as Json];
        if (!next.has(name)) next.set(name, own);
        return JSON.stringify(next.get(name)) !== JSON.stringify(own);
      });
      if (clash) clash.number++;
      else {
        for (const [name, part] of next) this.schemas.set(name, part);
        return rebased(root, names) as Json;
      }
    }
  }

  /** The schema that `schema` refers to, or else itself. */
  resolve(schema: Json): Json {
    return this.schemas.get(String(schema.$ref).replace(SCHEMAS, "")) ?? schema;
  }
}
