import { type Duration, mustBe } from "../internal/mod.ts";

/** The JavaScript value that stands for each simple CEL type. */
export interface RuleScalars {
  /** Text. */
  string: string;
  /** True or false. */
  bool: boolean;
  /** A whole number of 64 bits. */
  int: number | bigint;
  /** Any finite number. */
  double: number;
  /** A moment: a `Date`, or RFC 3339 text with its offset. */
  timestamp: Date | string;
  /** Milliseconds, or text such as `"1m30s"`. */
  duration: Duration;
  /** Raw bytes. */
  bytes: Uint8Array;
  /** Any JSON value, checked only when a rule runs. Its numbers are doubles. */
  dyn: unknown;
}

/** A simple type, a map from text to one, a list written `[type]`, or an object of fields. */
export type RuleType =
  | keyof RuleScalars
  | `map<${keyof RuleScalars}>`
  | readonly [RuleType]
  | RuleSchema;

/** The names that rules may use, with their types. A name that ends in `?` is optional. */
export interface RuleSchema {
  /** One name and its type. */
  readonly [name: string]: RuleType;
}

/** The JavaScript value that stands for a {@linkcode RuleType}. */
export type RuleValue<Type> = Type extends keyof RuleScalars ? RuleScalars[Type]
  : Type extends `map<${infer Value}>` ? Readonly<Record<string, RuleValue<Value>>>
  : Type extends readonly [infer Item] ? readonly RuleValue<Item>[]
  : RuleInput<Type>;

/** The input that a {@linkcode RuleSchema} describes. */
export type RuleInput<Schema> =
  & { readonly [Key in Exclude<keyof Schema, `${string}?`>]: RuleValue<Schema[Key]> }
  & {
    readonly [Key in keyof Schema as Key extends `${infer Name}?` ? Name : never]?:
      | RuleValue<Schema[Key]>
      | null;
  };

/** A {@linkcode RuleType} that has been checked and taken apart. */
export type Shape =
  | { kind: keyof RuleScalars }
  | { kind: "list" | "map"; item: Shape }
  | { kind: "object"; fields: Field[] };

/** One name of a schema. */
export interface Field {
  name: string;
  optional: boolean;
  shape: Shape;
}

const SCALARS = ["string", "bool", "int", "double", "timestamp", "duration", "bytes", "dyn"];
const TYPE_RULE = `one of ${SCALARS.join(", ")}, "map<type>", [type] or an object of types`;

/** Checks a schema, naming the place of any mistake. */
export function fieldsOf(schema: unknown, path: string): Field[] {
  if (typeof schema !== "object" || schema === null || Array.isArray(schema)) {
    throw new TypeError(mustBe(path, "an object of names and types", schema));
  }
  if ("~standard" in schema) {
    throw new TypeError(`${path} must name CEL types, as in { amount: "double" }`);
  }
  return Object.entries(schema).map(([key, type]) => {
    const name = key.replace(/\?$/, "");
    if (!/^[A-Za-z_]\w*$/.test(name)) {
      throw new TypeError(mustBe(`A name in ${path}`, "letters, digits and underscores", key));
    }
    return { name, optional: name !== key, shape: shapeOf(type, `${path}.${name}`) };
  });
}

function shapeOf(type: unknown, path: string): Shape {
  if (typeof type === "string") {
    if (SCALARS.includes(type)) return { kind: type as keyof RuleScalars };
    const [, item] = /^map<(\w+)>$/.exec(type) ?? [];
    if (SCALARS.includes(item)) return { kind: "map", item: shapeOf(item, path) };
  } else if (Array.isArray(type)) {
    if (type.length === 1) return { kind: "list", item: shapeOf(type[0], `${path}.0`) };
  } else if (typeof type === "object" && type !== null) {
    return { kind: "object", fields: fieldsOf(type, path) };
  }
  throw new TypeError(mustBe(path, TYPE_RULE, type));
}
