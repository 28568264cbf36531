import { checkInteger, checkText } from "../../internal/mod.ts";
import { type Attributes, marshal } from "./marshal.ts";

/** A DynamoDB expression, made by {@linkcode expression} or {@linkcode attribute}. */
export class DynamoExpression {
  /** Gives the text, with a placeholder from `name` or `value` for each part that is data. */
  readonly render: (name: (name: string) => string, value: (value: unknown) => string) => string;

  /** Use {@linkcode expression} instead. */
  constructor(render: DynamoExpression["render"]) {
    this.render = render;
  }
}

/**
 * Writes a condition or an update. What is interpolated travels as a value, never as expression text, unless it
 * is an {@linkcode attribute} or another expression.
 *
 * @example
 * ```ts
 * import { attribute, expression } from "@keelson/kit/aws";
 *
 * const recent = expression`begins_with(placedOn, ${"2026-"})`;
 * const filter = expression`${recent} AND ${attribute("status")} IN (${"paid"}, ${"sent"})`;
 * ```
 */
export function expression(texts: TemplateStringsArray, ...parts: unknown[]): DynamoExpression {
  if (!Array.isArray(texts?.raw)) {
    throw new TypeError("expression is a template tag: write expression`a = ${b}`");
  }
  return new DynamoExpression((name, value) =>
    texts.reduce((joined, text, at) => {
      const part = parts[at - 1];
      return joined + (part instanceof DynamoExpression ? part.render(name, value) : value(part)) +
        text;
    })
  );
}

/** Names an attribute, even a reserved word such as `status`. More steps go into maps and lists. */
export function attribute(first: string, ...steps: (string | number)[]): DynamoExpression {
  return new DynamoExpression((name) =>
    steps.reduce<string>(
      (path, step) =>
        typeof step === "number"
          ? `${path}[${checkInteger("A list index", step, { min: 0 })}]`
          : `${path}.${name(checkText("An attribute's name", step))}`,
      name(checkText("An attribute's name", first)),
    )
  );
}

function equalities(option: string, wanted: object): DynamoExpression {
  if (typeof wanted !== "object" || wanted === null || Object.keys(wanted).length === 0) {
    throw new TypeError(`${option} must be an expression, or an object of attributes to match`);
  }
  return new DynamoExpression((name, value) =>
    Object.entries(wanted).map(([key, item]) => `${name(key)} = ${value(item)}`).join(" AND ")
  );
}

const FIELDS = {
  update: "UpdateExpression",
  condition: "ConditionExpression",
  key: "KeyConditionExpression",
  filter: "FilterExpression",
};

/** The fields of a request for these conditions, which share one set of placeholders. */
export function compile(conditions: { [Option in keyof typeof FIELDS]?: object }): object {
  const request: Record<string, unknown> = {};
  const names: Record<string, string> = {};
  const values: Attributes = {};
  let count = 0;
  for (const option of ["update", "condition", "key", "filter"] as const) {
    const given = conditions[option];
    if (given === undefined) continue;
    request[FIELDS[option]] =
      (given instanceof DynamoExpression ? given : equalities(option, given)).render(
        (name) => {
          names[`#n${++count}`] = name;
          return `#n${count}`;
        },
        (value) => {
          values[`:v${++count}`] = marshal(`A value in ${option}`, value);
          return `:v${count}`;
        },
      );
  }
  // DynamoDB refuses either map when it is empty.
  if (Object.keys(names).length > 0) request.ExpressionAttributeNames = names;
  if (Object.keys(values).length > 0) request.ExpressionAttributeValues = values;
  return request;
}
