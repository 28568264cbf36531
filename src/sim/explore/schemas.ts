import { type Schema, Validator } from "@cfworker/json-schema";

export type { Schema };

/** Errors of these say only that something inside is wrong. */
const WRAPPERS = ["properties", "items", "prefixItems", "allOf", "$ref"];

/** The JSON Schemas of one OpenAPI document. */
export class Schemas {
  readonly #components: unknown;
  readonly #validators = new WeakMap<Schema, Validator>();

  constructor(components: unknown) {
    this.#components = components;
  }

  /** What a `$ref` points to, with whatever stands beside it. */
  resolve(schema: Schema | boolean | undefined): Schema {
    if (typeof schema !== "object") return {};
    const { $ref, ...beside } = schema;
    if ($ref === undefined) return schema;
    let target: unknown = { components: this.#components };
    for (const part of $ref.split("/").slice(1)) {
      const key = decodeURIComponent(part).replaceAll("~1", "/").replaceAll("~0", "~");
      target = (target as Record<string, unknown> | undefined)?.[key];
    }
    return { ...target as Schema, ...beside };
  }

  /** How `value` breaks `schema`, if it does. */
  problem(schema: Schema, value: unknown): string | undefined {
    let validator = this.#validators.get(schema);
    if (!validator) {
      // The validator marks the schemas that it is given, and references start at the root.
      const whole = structuredClone({ ...schema, components: this.#components });
      this.#validators.set(schema, validator = new Validator(whole, "2020-12"));
    }
    const { errors } = validator.validate(value);
    const error = errors.find(({ keyword }) => !WRAPPERS.includes(keyword)) ?? errors[0];
    return error &&
      `${error.instanceLocation.replace("#", "body").replaceAll("/", ".")}: ${error.error}`;
  }
}
