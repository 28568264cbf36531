// Reads the fields of `keelson generate module`, such as `due:date?`.
import { describeValue, inWords } from "../../../internal/mod.ts";
import { type Names, singularOf } from "./names.ts";
import { ACCOUNTS, type KnownTable, OWNER_NAMES } from "./tables.ts";
import { ALIASES, type Dialect, FIELD_TYPES, type FieldType } from "./types.ts";

export interface Field extends FieldType {
  /** Its column, which is also its name in the model, the form and the API. */
  name: string;
  label: string;
  type: string;
  optional: boolean;
  choices?: string[];
  target?: KnownTable;
}

/** All that a module's files are written from. */
export interface ModuleSpec extends Names {
  dialect: Dialect;
  /** Those that a user fills in. */
  fields: Field[];
  /** The account that made the record, which alone sees it. */
  owner: Field | undefined;
  tables: ReadonlyMap<string, KnownTable>;
}

export const DEFAULT_FIELDS: readonly string[] = [
  "title:string",
  "done:boolean",
  "owner:references",
];
export const TYPE_NAMES: string = [...Object.keys(FIELD_TYPES), "enum=a,b", "references[=table]"]
  .join(", ");

const SYNTAX = /^([a-z][a-z\d_]{0,49})(?::([a-z_]+)(?:=(.+)|\((.+)\))?)?$/i;
const TAKEN = /^(id|created_at|constructor|xmin|xmax|cmin|cmax|ctid|tableoid)$/;

function enumType(name: string, list = ""): FieldType & Pick<Field, "choices"> {
  const choices = [...new Set(list.split(/[,|]/).map((choice) => choice.trim()))];
  if (!choices.every((choice) => /^[\p{L}\d][\p{L}\d_ -]*$/u.test(choice))) {
    throw new Error(`An enum needs its choices as plain words, as in ${name}:enum=open,closed`);
  }
  const read = `$ as NonNullable<Item["${name}"]>`;
  return {
    ...FIELD_TYPES.string,
    choices,
    schema: `z.enum([${choices.map((choice) => `"${choice}"`).join(", ")}])`,
    sample: `"${choices[0]}"`,
    control: "Select",
    admin: "filter: true",
    read: { postgres: read, sqlite: read },
  };
}

function targetOf(
  name: string,
  asked: string | undefined,
  tables: ModuleSpec["tables"],
): KnownTable {
  const wanted = (asked ?? name).replaceAll("-", "_");
  const found = tables.get(wanted) ??
    [...tables.values()].find((one) => singularOf(one.name) === wanted) ??
    (asked === undefined && OWNER_NAMES.includes(name) ? ACCOUNTS : undefined);
  if (found) return found;
  throw new Error(
    `No migration makes a table for ${name}. Generate its module first, or name one of ` +
      `${[...tables.keys()].join(", ")}, as in ${name}:references=accounts`,
  );
}

function referenceType(target: KnownTable): FieldType & Pick<Field, "target"> {
  const id = target.columns.find(({ name }) => name === "id")?.definition;
  if (target !== ACCOUNTS && id === undefined) throw new Error(`${target.name} has no column id`);
  const isUuid = id === undefined || /^(uuid|text)/i.test(id);
  return {
    target,
    sql: isUuid
      ? { postgres: /^text/i.test(id ?? "") ? "text" : "uuid", sqlite: "text" }
      : { postgres: "bigint", sqlite: "integer" },
    schema: isUuid ? "z.guid()" : "Id",
    sample: isUuid ? '"6f1f0c1e-3c0b-4a55-9d53-0d6c6f0b7a11"' : '"1"',
    control: "Select",
    read: isUuid ? {} : { sqlite: "String($)" },
    write: isUuid ? {} : { sqlite: "Number($)" },
  };
}

function fieldOf(text: string, tables: ModuleSpec["tables"]): Field {
  const [, given, word = "string", ...values] = SYNTAX.exec(text.replace("?", "")) ?? [];
  if (!given) {
    throw new Error(`${describeValue(text)} is not a field, such as title:string or due:date?`);
  }
  const type = Object.hasOwn(ALIASES, word) ? ALIASES[word] : word;
  const value = values[0] ?? values[1];
  const own = given.replace(/([a-z\d])([A-Z])/g, "$1_$2").toLowerCase();
  const stem = type === "references" ? own.replace(/_id$/, "") : own;
  if (TAKEN.test(own)) {
    throw new Error(`The field ${own} is taken by the framework or the database`);
  }
  if (/passw|pwd|secret/.test(own)) {
    throw new Error(`${own} looks like a secret, which these pages would show`);
  }
  const common = { name: own, label: inWords(stem), type, optional: text.includes("?") };
  if (type === "enum") return { ...common, ...enumType(own, value) };
  if (type === "references") {
    return { ...common, name: `${stem}_id`, ...referenceType(targetOf(stem, value, tables)) };
  }
  if (Object.hasOwn(FIELD_TYPES, type) && value === undefined) {
    return { ...common, ...FIELD_TYPES[type] };
  }
  throw new Error(`${describeValue(text)} has no known type. The types are ${TYPE_NAMES}`);
}

export function moduleSpec(
  names: Names,
  texts: readonly string[],
  dialect: Dialect,
  known: ModuleSpec["tables"],
): ModuleSpec {
  if (known.has(names.table)) {
    throw new Error(`Nothing was written, because the table ${names.table} exists already`);
  }
  const itself: KnownTable = {
    name: names.table,
    columns: [{ name: "id", definition: "bigint", required: false, references: undefined }],
  };
  const tables = new Map([...known, [names.table, itself]]);
  const all = texts.map((text) => fieldOf(text, tables));
  const twin = all.find(({ name }, at) => all.findIndex((other) => other.name === name) !== at);
  if (twin) throw new Error(`The field ${twin.name} is given twice`);
  const circular = all.find(({ target, optional }) => target === itself && !optional);
  if (circular) {
    throw new Error(`The first record could have no ${circular.name}: end that field with ?`);
  }
  const owner = all.find(({ name, target, optional }) =>
    target === ACCOUNTS && !optional && OWNER_NAMES.includes(name.slice(0, -3))
  );
  const fields = all.filter((field) => field !== owner);
  if (fields.length === 0) throw new Error("A module needs a field beside its owner");
  for (const { name, sql, target, optional } of all) {
    itself.columns.push({
      name,
      definition: sql[dialect],
      required: !optional,
      references: target?.name,
    });
  }
  return { ...names, dialect, fields, owner, tables };
}

/** The field that names a record on its pages. */
export function headingField({ fields }: ModuleSpec): Field | undefined {
  return fields.find(({ type, optional }) => ["string", "email"].includes(type) && !optional);
}

export const relationsOf = ({ fields }: ModuleSpec): Field[] =>
  fields.filter(({ target }) => target);
