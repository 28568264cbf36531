// Checks the texts of an admin's form by the resource's schema.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { fieldProblems } from "../../../internal/mod.ts";
import {
  bindForm,
  type BindFormOptions,
  type FormFieldDeclaration,
  FormState,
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
async function validateSparing(
  schema: StandardSchemaV1,
  input: AdminRecord,
  changed: readonly string[],
  untouched: readonly string[],
): Promise<StandardSchemaV1.Result<unknown>> {
  const whole = await schema["~standard"].validate(input);
  if (!whole.issues) return whole;
  const validatePart = (name: string) => partOf(schema, name)?.["~standard"].validate(input[name]);
  for (const name of new Set(fieldProblems(whole.issues).map(({ path }) => path.split(".")[0]))) {
    // A rule between fields may blame one that is sound by itself.
    if (!untouched.includes(name) || !(await validatePart(name))?.issues) return whole;
  }
  const value: Record<string, unknown> = {};
  for (const name of changed) {
    const one = await validatePart(name);
    if (!one || one.issues) return whole;
    value[name] = one.value;
  }
  return { value };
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
  const sent = new URLSearchParams(
    fields.map((one) => [one.name, inputText(one, texts[one.name])]),
  );
  let given: AdminRecord | undefined;
  async function validate(input: unknown): Promise<StandardSchemaV1.Result<unknown>> {
    const result = await validateSparing(
      resource.schema!,
      input as AdminRecord,
      changed,
      untouched,
    );
    if (!result.issues) given = result.value as AdminRecord;
    return result;
  }
  const standard = Object.create(resource.schema!["~standard"], { validate: { value: validate } });
  const { form } = await bindForm(sent, { "~standard": standard }, {
    fields: declarations(fields),
  });
  // With a value, what problems are left are of texts that could not be read.
  if (!given || form.problems.some(({ path }) => !untouched.includes(path))) return { form };

  const values = Object.fromEntries(names.map((name) => {
    const isKept = untouched.includes(name)
      ? !(name in given!)
      : !changed.includes(name) && record?.[name] === "";
    return [name, given![name] ?? (isKept ? record![name] ?? undefined : given![name])];
  }));
  const json = jsonTexts(fields.filter(({ name }) => changed.includes(name)), texts, values);
  return { form: new FormState(), edit: { record, values, changed, json } };
}
