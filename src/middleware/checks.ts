import { mustBe } from "../internal/mod.ts";

/** Returns `value` if it can be the name of a header, a method or a policy. */
export function checkToken(name: string, value: unknown): string {
  if (typeof value === "string" && /^[\w.-]+$/.test(value)) return value;
  throw new TypeError(mustBe(name, "a name of letters, digits, dots and dashes", value));
}

/** Checks that `values` is a list, and each of its items. */
export function checkEach<Item>(
  name: string,
  values: unknown,
  check: (name: string, value: unknown) => Item,
): Item[] {
  if (!Array.isArray(values)) throw new TypeError(mustBe(name, "a list", values));
  return values.map((value, index) => check(`${name}[${index}]`, value));
}

/** The options that say how to find the client. */
export const ADDRESS_OPTIONS = ["trustedProxies", "trustedHops", "header", "extract"] as const;
