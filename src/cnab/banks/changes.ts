// How a bank's records are declared as changes to the common ones.
import type {
  FieldDeclaration,
  RecordDeclaration,
  RecordDeclarations,
  RecordForm,
} from "../declarations.ts";

/** Fields that differ from those of a common record. One set to `undefined` is not there at all. */
export type Changes = Record<string, FieldDeclaration | undefined>;

/** What differs in one kind of record. The fields of a form are changes to the changed record. */
export interface Variant extends Partial<Omit<RecordDeclaration, "fields" | "forms">> {
  fields?: Changes;
  forms?: Record<string, Omit<RecordForm, "fields"> & { fields: Changes }>;
  /** Values that fit only the common columns can still be written in those. */
  writesCommon?: boolean;
}

/** A bank's variants, by the name of the kind. */
export type Variants = Record<string, Variant>;

/** Takes fields out. */
export function without(...names: string[]): Changes {
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

export function changedFields(
  fields: RecordDeclaration["fields"],
  changes: Changes = {},
): RecordDeclaration["fields"] {
  return Object.fromEntries(
    Object.entries({ ...fields, ...changes })
      .filter((entry): entry is [string, FieldDeclaration] => entry[1] !== undefined)
      .sort(([, a], [, b]) => a[0] - b[0]),
  );
}

export function changed(record: RecordDeclaration, variant: Variant = {}): RecordDeclaration {
  const { writesCommon, forms: changedForms = {}, ...rest } = variant;
  const fields = changedFields(record.fields, variant.fields);
  const forms: Record<string, RecordForm> = {};
  for (const [name, form] of Object.entries({ ...record.forms, ...changedForms })) {
    const base = name in changedForms ? fields : {};
    forms[name] = { ...form, fields: changedFields(base, form.fields) };
  }
  if (writesCommon) forms.common = { fields: record.fields };
  return { ...record, ...rest, fields, ...Object.keys(forms).length > 0 && { forms } };
}

export function allChanged(
  records: RecordDeclarations,
  variants: Variants = {},
): Record<string, RecordDeclaration> {
  const kinds = Object.entries(records);
  return Object.fromEntries(kinds.map(([name, record]) => [name, changed(record, variants[name])]));
}
