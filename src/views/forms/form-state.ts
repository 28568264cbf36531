import type { FieldProblem } from "../../core/mod.ts";
import { fieldKey, inNumberOrder, partsUnder } from "./names.ts";
import { isTicked } from "./values.ts";

/** A form as it is shown: what is in each field, and what is wrong with it. */
export class FormState {
  readonly #values: ReadonlyMap<string, readonly string[]>;
  /** Every problem. `path` is the field's name, or empty for the form as a whole. */
  readonly problems: readonly FieldProblem[];

  /** Fills the fields from a record, as for an edit page. With no arguments the form is empty. */
  constructor(values: object = {}, problems: readonly FieldProblem[] = []) {
    this.#values = new Map(
      Object.entries(values).flatMap(([name, value]) => fieldsOf(fieldKey(name), value, [values])),
    );
    this.problems = problems;
  }

  /** The names of a repeated group's rows, such as `lines.0`, and then of `spare` empty ones. */
  rows(name: string, spare = 0): string[] {
    const numbers = inNumberOrder(partsUnder(fieldKey(name), this.#values.keys()));
    const next = Number(numbers.at(-1) ?? -1) + 1;
    const more = Array.from({ length: spare }, (_, at) => next + at);
    return [...numbers, ...more].map((number) => `${name}.${number}`);
  }

  /** What the field holds; the last value if it was repeated, and empty if there is none. */
  value(name: string): string {
    return this.values(name).at(-1) ?? "";
  }

  /** Every value of a repeated field. */
  values(name: string): readonly string[] {
    return this.#values.get(fieldKey(name)) ?? [];
  }

  /** Whether a checkbox is ticked, or with `value`, whether that choice is among the field's. */
  checked(name: string, value?: string): boolean {
    return value === undefined ? isTicked(this.value(name)) : this.values(name).includes(value);
  }

  /** The field's first problem. */
  error(name: string): string | undefined {
    return this.problems.find(({ path }) => fieldKey(path) === fieldKey(name))?.message;
  }

  /** A copy with one more problem, for what only the service knows, such as an email in use. */
  withError(name: string, message: string): FormState {
    const problems = [...this.problems, { path: name, message }];
    return new FormState(Object.fromEntries(this.#values), problems);
  }
}

function textOf(value: unknown): string {
  return value instanceof Date ? value.toJSON() ?? "" : String(value);
}

function isGroup(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  return [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** A value as fields: a group's members and a list's rows get names of their own. */
function fieldsOf(key: string, value: unknown, parents: unknown[]): [string, string[]][] {
  if (parents.includes(value)) return [];
  if (isGroup(value) || (Array.isArray(value) && value.some(isGroup))) {
    return Object.entries(value)
      .flatMap(([part, inner]) => fieldsOf(`${key}.${part}`, inner, [...parents, value]));
  }
  return [[key, [value].flat().filter((item) => item !== undefined && item !== null).map(textOf)]];
}
