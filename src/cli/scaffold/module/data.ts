// A module's migration, model, repository and service.
import { type Field, type ModuleSpec, relationsOf } from "./fields.ts";
import { labelColumn, ownerColumn } from "./tables.ts";

const SHARED_SCHEMAS = [
  "Day",
  "Decimal",
  "Id",
  "Instant",
  "Json",
  "Line",
  "Paragraphs",
  "WebAddress",
];

function columnOf({ dialect, owner }: ModuleSpec, field: Field): string {
  const { name, sql, optional, choices, target, type } = field;
  const onDelete = field === owner ? " on delete cascade" : optional ? " on delete set null" : "";
  return [
    `"${name}" ${sql[dialect]}`,
    !optional && "not null",
    !optional && type === "boolean" && "default false",
    choices && `check ("${name}" in (${choices.map((choice) => `'${choice}'`).join(", ")}))`,
    target && `references "${target.name}" (id)${onDelete}`,
  ].filter(Boolean).join(" ");
}

export function migration(spec: ModuleSpec): string {
  const { table, fields, owner, dialect } = spec;
  const all = owner ? [owner, ...fields] : fields;
  const [id, created] = dialect === "sqlite"
    ? [
      "integer primary key autoincrement not null",
      "datetime not null default (strftime('%Y-%m-%dT%H:%M:%fZ'))",
    ]
    : ["bigint generated always as identity primary key", "timestamptz not null default now()"];
  const columns = [
    `id ${id}`,
    ...all.map((field) => columnOf(spec, field)),
    `created_at ${created}`,
  ];
  const indexes = all.filter(({ target }) => target).map(({ name }) =>
    `\ncreate index ${
      dialect === "sqlite" ? `"${table}_${name}_idx" ` : ""
    }on "${table}" ("${name}", id);\n`
  );
  return `create table "${table}" (\n  ${columns.join(",\n  ")}\n);\n${indexes.join("")}`;
}

export function model(spec: ModuleSpec): string {
  const { fields, singular } = spec;
  const used = SHARED_SCHEMAS.filter((name) =>
    name === "Id" || name === "Instant" || fields.some(({ schema }) => schema === name)
  );
  const lines = fields.map(({ name, schema, optional, type }) => {
    const ending = optional
      ? ".nullable().default(null)"
      : type === "boolean"
      ? ".default(false)"
      : "";
    return `  ${name}: ${schema}${ending},\n`;
  });
  const relations = relationsOf(spec).map(({ name }) => `"${name}"`);
  return `// The domain: what one ${singular} is, and what makes it valid.
import { z } from "zod";
import { ${used.join(", ")} } from "../shared/model.ts";

export const NewItem = z.object({
${lines.join("")}});
export type NewItem = z.infer<typeof NewItem>;

export const Item = NewItem.extend({ id: Id, created_at: Instant });
export type Item = z.infer<typeof Item>;
${
    relations.length === 0 ? "" : `
/** The fields that hold the id of another record. */
export const RELATIONS = [${relations.join(", ")}] as const;
export type Relation = typeof RELATIONS[number];
`
  }`;
}

function converted({ name, optional }: Field, from: string, code: string | undefined): string {
  const value = `${from}.${name}`;
  if (!code) return `    ${name}: ${value},\n`;
  return `    ${name}: ${optional ? `${value} === null ? null : ` : ""}${
    code.replace("$", value)
  },\n`;
}

function choicesQuery({ dialect }: ModuleSpec, { name, target, write }: Field): string {
  const [label, owner] = [labelColumn(target!), ownerColumn(target!)];
  const scope = owner ? `.where("${owner}", "=", userId)` : "";
  return `    ${name}: (${owner ? "userId" : "_userId"}: string, id?: string) =>
      db.query.selectFrom("${target!.name}").select(["id", "${label} as label"])${scope}
        .$if(id !== undefined, (query) => query.where("id", "=", ${
    (write?.[dialect] ?? "$").replace("$", "id!")
  }))
        .orderBy("${label}").limit(MAX_CHOICES).execute(),
`;
}

export function repository(spec: ModuleSpec): string {
  const { table, fields, owner, dialect } = spec;
  const relations = relationsOf(spec);
  const related = (code: string): string => relations.length > 0 ? code : "";
  const mine = owner ? `.where("${owner.name}", "=", userId)` : "";
  const user = owner ? "userId" : "_userId";
  const byId = `.where("id", "=", ${dialect === "sqlite" ? "Number(id)" : "id"})${mine}`;
  const json = fields.some(({ type }) => type === "json") ? "type Json, " : "";
  return `// Data access. ${
    owner
      ? "Every query keeps to the user's own rows."
      : "The table has no owner, so every user has every row."
  }
import type { Selectable } from "kysely";
import { type Database, violatedConstraint } from "@keelson/kit/db";
import type { DB } from "../../db-types.ts";
import { ${related("type Choice, ")}${json}type Listing, Refusal } from "../shared/model.ts";
import type { Item, NewItem${related(", Relation")} } from "./model.ts";

export interface Repository {
  newest(userId: string, page: number): Promise<Listing<Item>>;
  find(userId: string, id: string): Promise<Item | undefined>;
  add(userId: string, values: NewItem): Promise<Item>;
  change(userId: string, id: string, values: NewItem): Promise<Item | undefined>;
  remove(userId: string, id: string): Promise<void>;
${
    related(`  /** What the user may choose for a field, or with \`id\` only that record. */
  choices(userId: string, field: Relation, id?: string): Promise<Choice[]>;
`)
  }}

const PAGE_SIZE = 25;
${related("const MAX_CHOICES = 1000;\n")}
function itemOf(row: Selectable<DB["${table}"]>): Item {
  return {
    id: String(row.id),
${
    fields.map((field) => converted(field, "row", field.read?.[dialect])).join("")
  }    created_at: new Date(row.created_at).toISOString(),
  };
}

function rowOf(values: NewItem) {
  return {
${fields.map((field) => converted(field, "values", field.write?.[dialect])).join("")}  };
}

export function sqlRepository(db: Database<DB>): Repository {
${
    related(
      `  const related = {\n${
        relations.map((field) => choicesQuery(spec, field)).join("")
      }  };\n\n`,
    )
  }  return {
    async newest(${user}, page) {
      const query = db.query.selectFrom("${table}").selectAll()${mine};
      const found = await db.page(query.orderBy("id", "desc"), { page, size: PAGE_SIZE });
      return { ...found, items: found.items.map(itemOf) };
    },
    async find(${user}, id) {
      const row = await db.query.selectFrom("${table}").selectAll()
        ${byId}.executeTakeFirst();
      return row && itemOf(row);
    },
    async add(${user}, values) {
      const row = ${owner ? `{ ...rowOf(values), ${owner.name}: userId }` : "rowOf(values)"};
      return itemOf(await db.one(db.query.insertInto("${table}").values(row).returningAll()));
    },
    async change(${user}, id, values) {
      const row = await db.query.updateTable("${table}").set(rowOf(values))
        ${byId}.returningAll().executeTakeFirst();
      return row && itemOf(row);
    },
    async remove(${user}, id) {
      try {
        await db.query.deleteFrom("${table}")${byId}.execute();
      } catch (error) {
        if (violatedConstraint(error) !== "foreign key") throw error;
        throw new Refusal("", "Other records refer to this one, so it cannot be deleted");
      }
    },
${
    related(`    async choices(userId, field, id) {
      const rows = await related[field](userId, id);
      return rows.map((row) => ({ value: String(row.id), label: String(row.label ?? row.id) }));
    },
`)
  }  };
}
`;
}

export function service(spec: ModuleSpec): string {
  const related = (code: string): string => relationsOf(spec).length > 0 ? code : "";
  return `// Business logic. It knows nothing of HTTP or SQL.
import { NotFoundError } from "@keelson/kit/core";
import { ${related("type Choice, ")}Id, type Listing${
    related(", Refusal")
  } } from "../shared/model.ts";
import ${
    related("{ type Item, type NewItem, type Relation, RELATIONS }") || "type { Item, NewItem }"
  } from "./model.ts";
import type { Repository } from "./repository.ts";

function found(item: Item | undefined): Item {
  if (item) return item;
  throw new NotFoundError("There is no such ${spec.singular}");
}

export class Service {
  readonly #repository: Repository;

  constructor(repository: Repository) {
    this.#repository = repository;
  }

  list(userId: string, page: number): Promise<Listing<Item>> {
    return this.#repository.newest(userId, page);
  }

  /** An id that is malformed is as missing as any other. */
  async get(userId: string, id: string): Promise<Item> {
    return found(Id.safeParse(id).success ? await this.#repository.find(userId, id) : undefined);
  }

  async add(userId: string, values: NewItem): Promise<Item> {
${
    related("    await this.#checkRelations(userId, values);\n")
  }    return await this.#repository.add(userId, values);
  }

  async change(userId: string, id: string, values: NewItem): Promise<Item> {
    ${related("const old = ")}await this.get(userId, id);
${
    related("    await this.#checkRelations(userId, values, old);\n")
  }    return found(await this.#repository.change(userId, id, values));
  }

  async remove(userId: string, id: string): Promise<void> {
    await this.get(userId, id);
    await this.#repository.remove(userId, id);
  }
${
    related(`
  /** What the user may choose for a field. What it holds now is always among them. */
  async choices(userId: string, field: Relation, current?: string | null): Promise<Choice[]> {
    const choices = await this.#repository.choices(userId, field);
    if (!current || choices.some(({ value }) => value === current)) return choices;
    return [{ value: current, label: await this.nameOf(userId, field, current) }, ...choices];
  }

  async nameOf(userId: string, field: Relation, id: string | null): Promise<string> {
    if (id === null) return "";
    return (await this.#repository.choices(userId, field, id))[0]?.label ?? id;
  }

  /** The foreign key would also take a record that is another user's. */
  async #checkRelations(userId: string, values: NewItem, old?: Item): Promise<void> {
    for (const field of RELATIONS) {
      const id = values[field];
      if (id === null || id === old?.[field]) continue;
      const [choice] = await this.#repository.choices(userId, field, id);
      if (!choice) throw new Refusal(field, "Choose one of the options");
    }
  }
`)
  }}
`;
}
