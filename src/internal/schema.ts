import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { mustBe } from "./checks.ts";

/** One thing that a schema found wrong. */
export interface FieldProblem {
  /** Dotted path to the field, such as `items.0.price`; empty for the value as a whole. */
  path: string;
  /** What is wrong, in the schema library's words. */
  message: string;
}

/** Returns `schema` if it is a Standard Schema (zod, valibot, arktype and others). */
export function checkSchema<T extends StandardSchemaV1>(name: string, schema: T): T {
  if (typeof schema?.["~standard"]?.validate === "function") return schema;
  throw new TypeError(mustBe(name, "a Standard Schema (zod, valibot, arktype)", schema));
}

/** What a schema takes or gives, as JSON Schema, if it can describe itself. */
export function jsonSchemaOf(
  schema: StandardSchemaV1,
  side: "input" | "output",
  moreOptions?: object,
): Record<string, unknown> | undefined {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  // These ask zod and arktype to pass over what JSON Schema cannot say, such as a date.
  const libraryOptions = {
    unrepresentable: "any",
    fallback: ({ base }: { base: unknown }) => base,
    ...moreOptions,
  };
  try {
    return jsonSchema?.[side]({ target: "draft-2020-12", libraryOptions });
  } catch {
    return undefined;
  }
}

/** Flattens a Standard Schema's issues. */
export function fieldProblems(issues: readonly StandardSchemaV1.Issue[]): FieldProblem[] {
  // Array.from, not map: arktype's lists are Array subclasses with constructors of their own.
  return Array.from(issues, ({ path = [], message }) => ({
    path: Array.from(path, (part) => String(typeof part === "object" ? part.key : part)).join("."),
    message,
  }));
}

/** Cuts off where valibot and arktype quote the value they were given, which may be a password. */
export function withoutQuotedValue(message: string): string {
  const quoted = /(?: but received |: Received | \(was (?!missing\)$)).*| \(.*\)(?= must be\.{3})/s;
  return message.slice(0, 2000).replace(quoted, "");
}
