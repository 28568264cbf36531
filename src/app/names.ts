import { describeValue, mustBe } from "../internal/mod.ts";

/** Returns `name` if it can be one segment of a path. */
export function checkSlug(what: string, name: string): string {
  if (typeof name === "string" && /^[a-z][a-z\d_-]*$/.test(name)) return name;
  throw new TypeError(mustBe(what, "lower-case letters, digits, hyphens and underscores", name));
}

export function checkUnique(what: string, names: readonly string[]): void {
  const twin = names.find((name, at) => names.indexOf(name) !== at);
  if (twin !== undefined) throw new TypeError(`Two ${what} are named ${describeValue(twin)}`);
}
