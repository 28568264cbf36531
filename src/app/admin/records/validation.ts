// Checks the texts of an admin's form by the resource's schema.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { fieldProblems } from "../../../internal/mod.ts";
import {
  bindForm,
  type BindFormOptions,
  type FormFieldDeclaration,
  type FormState,
} from "../../../views/mod.ts";
import { type Edit, exactRows } from "../exact.ts";
import type { AdminRecord, AdminResource } from "../resource.ts";
import type { Field } from "./fields.ts";

export type Texts = Record<string, string>;

/** An edit to save, unless the form has problems. */
export interface Submission {
  form: FormState;
  edit?: Edit;
}

/** Whether the schema wants the value that the JSON stands for, and not its text. */
function isParsed({ format, types = [] }: Field): boolean {
  return format === "json" && !(types.includes("string") && !types.includes("object"));
}

function declarations(fields: Field[]): BindFormOptions["fields"] {
  return Object.fromEntries(fields.flatMap((field): [string, "json" | FormFieldDeclaration][] => {
    if (isParsed(field)) return [[field.name, "json"]];
    // A schema that cannot describe its fields has them read by their kinds.
    const kind = field.kind === "number" || field.kind === "checkbox" ? field.kind : "text?";
    return field.types ? [] : [[field.name, kind]];
  }));
}

function inputText({ format, types = [] }: Field, text: string): string {
  if (format === "dateTime" && /^[\d-]{10}T[\d:.]+$/.test(text)) {
    return `${text}${text.length === 16 ? ":00" : ""}Z`;
  }
  const isList = types.includes("array") && !types.includes("object");
  if (!isList || /^\s*\[/.test(text) || (text === "" && types.includes("null"))) return text;
  return JSON.stringify(text.split("\n").filter(Boolean));
}

/** The schema of one field, as zod, valibot and arktype each give it. */
function partOf(schema: object, name: string): StandardSchemaV1 | undefined {
  const { shape, entries, get } = schema as Record<string, never>;
  return (shape ?? entries)?.[name] ??
    (get as ((key: string) => StandardSchemaV1) | undefined)?.call(schema, name);
}

/**
 * A row may hold what its schema would refuse, such as a date of `infinity`. That must not keep the
 * admin from changing another column, so then only the changed ones are checked.
 */
function sparing(
  schema: StandardSchemaV1,
  changed: string[],
  untouched: string[],
): StandardSchemaV1 {
  async function validate(input: unknown): Promise<StandardSchemaV1.Result<unknown>> {
    const whole = await schema["~standard"].validate(input);
    if (!whole.issues) return whole;
    const problems = fieldProblems(whole.issues);
    // A rule between fields may blame one that is sound by itself.
    for (const name of new Set(problems.map(({ path }) => path.split(".")[0]))) {
      const part = untouched.includes(name) ? partOf(schema, name) : undefined;
      if (!(await part?.["~standard"].validate((input as AdminRecord)[name]))?.issues) return whole;
    }
    const value: Record<string, unknown> = {};
    for (const name of changed) {
      const one = await partOf(schema, name)?.["~standard"].validate((input as AdminRecord)[name]);
      if (!one || one.issues) return whole;
      value[name] = one.value;
    }
    return { value };
  }
  const standard = schema["~standard"];
  return {
    "~standard": { ...standard, ...{ jsonSchema: Reflect.get(standard, "jsonSchema") }, validate },
  };
}

function jsonTexts(fields: Field[], texts: Texts, values: AdminRecord): Texts {
  return Object.fromEntries(
    fields.filter(({ format }) => format === "json").flatMap((field) => {
      const [text, value] = [inputText(field, texts[field.name]), values[field.name]];
      if (text === "") return [];
      if (!isParsed(field)) return typeof value === "string" ? [[field.name, value]] : [];
      const isAsTyped = JSON.stringify(JSON.parse(text)) === JSON.stringify(value);
      return [[field.name, isAsTyped ? text : JSON.stringify(value)]];
    }),
  );
}

export async function validateTexts(
  resource: AdminResource,
  fields: Field[],
  texts: Texts,
  { record, changed }: Pick<Edit, "record" | "changed">,
): Promise<Submission> {
  const names = fields.map(({ name }) => name);
  const untouched = record && exactRows.has(record)
    ? names.filter((name) => !changed.includes(name))
    : [];
  const schema = sparing(resource.schema!, [...changed], untouched);
  const sent = new URLSearchParams(
    fields.map((one) => [one.name, inputText(one, texts[one.name])]),
  );
  const options = { fields: declarations(fields) };
  let bound = await bindForm(sent, schema, options);
  const unreadable = bound.form.problems.filter(({ path }) => untouched.includes(path));
  if (unreadable.length > 0) {
    for (const { path } of unreadable) sent.delete(path);
    const again = await bindForm(sent, schema, options);
    if (again.ok && unreadable.every(({ path }) => partOf(resource.schema!, path))) bound = again;
  }
  if (!bound.ok) return { form: bound.form };
  const given = bound.value as AdminRecord;
  const isKept = (name: string): boolean => !changed.includes(name) && record?.[name] === "";
  const values = Object.fromEntries(
    names.map((name) => [name, given[name] ?? (isKept(name) ? "" : given[name])]),
  );
  const json = jsonTexts(fields.filter(({ name }) => changed.includes(name)), texts, values);
  return { form: bound.form, edit: { record, values, changed, json } };
}
