import type { FieldProblem } from "../core/mod.ts";

/** A form as it is shown: what is in each field, and what is wrong with it. */
export class FormState {
  readonly #values: ReadonlyMap<string, readonly string[]>;
  /** Every problem. `path` is the field's name, or empty for the form as a whole. */
  readonly problems: readonly FieldProblem[];

  /** Fills the fields from a record, as for an edit page. With no arguments the form is empty. */
  constructor(values: object = {}, problems: readonly FieldProblem[] = []) {
    this.#values = new Map(
      Object.entries(values).map(([name, value]) => [
        name,
        [value].flat().filter((item) => item !== undefined && item !== null).map(textOf),
      ]),
    );
    this.problems = problems;
  }

  /** What the field holds; the last value if it was repeated, and empty if there is none. */
  value(name: string): string {
    return this.values(name).at(-1) ?? "";
  }

  /** Every value of a repeated field. */
  values(name: string): readonly string[] {
    return this.#values.get(name) ?? [];
  }

  /** Whether a checkbox is ticked, or with `value`, whether that choice is among the field's. */
  checked(name: string, value?: string): boolean {
    return value === undefined ? isTicked(this.value(name)) : this.values(name).includes(value);
  }

  /** The field's first problem. */
  error(name: string): string | undefined {
    return this.problems.find(({ path }) => path === name)?.message;
  }

  /** A copy with one more problem, for what only the service knows, such as an email in use. */
  withError(name: string, message: string): FormState {
    const problems = [...this.problems, { path: name, message }];
    return new FormState(Object.fromEntries(this.#values), problems);
  }
}

function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

/** Browsers send nothing for an empty checkbox; some forms add a hidden field that says so. */
export function isTicked(text: string): boolean {
  return !/^(|0|false|off|no)$/i.test(text);
}
