// Checks on the form of stored JSON.
import { mustBe } from "../../internal/mod.ts";

/** Throws unless the value at `path` has the expected form. */
export type Check = (value: unknown, path: string) => void;

function rule(description: string, holds: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!holds(value)) throw new TypeError(mustBe(path, description, value));
  };
}

export const text: Check = rule("text", (value) => typeof value === "string");
export const flag: Check = rule("true or false", (value) => typeof value === "boolean");
export const count: Check = rule(
  "a count",
  (value) => Number.isSafeInteger(value) && Number(value) >= 0,
);
export const amount: Check = rule(
  "a number from 0",
  (value) => Number.isFinite(value) && Number(value) >= 0,
);
export const time: Check = rule(
  "a time",
  (value) => typeof value === "string" && Date.parse(value) >= 0,
);
export const object: Check = rule(
  "an object",
  (value) => Object(value) === value && !Array.isArray(value),
);
export const array: Check = rule("a list", Array.isArray);

export function optional(check: Check): Check {
  return (value, path) => value === undefined || value === null || check(value, path);
}

export function shape(fields: Record<string, Check>): Check {
  return (value, path) => {
    object(value, path);
    for (const [key, check] of Object.entries(fields)) {
      check((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key);
    }
  };
}

export function each(container: Check, check: Check, key = /^/): Check {
  return (value, path) => {
    container(value, path);
    for (const [name, item] of Object.entries(value as object)) {
      if (!key.test(name)) throw new TypeError(mustBe(`A key of ${path}`, `like ${key}`, name));
      check(item, `${path}.${name}`);
    }
  };
}

export function all(check: Check, keys: string): Record<string, Check> {
  return Object.fromEntries(keys.split(" ").map((key) => [key, check]));
}
