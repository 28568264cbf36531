// Fields that hold the id of another resource's record, shown and chosen by that record's name.
import { cellText } from "../parts.ts";
import {
  type AdminChoice,
  type AdminRecord,
  type AdminResource,
  listedFields,
} from "../resource.ts";
import { type Field, fieldsOf, shownText } from "./fields.ts";

/** Past this many, a select is no help, and the name is typed instead. */
const MAX_CHOICES = 200;

export function nameOf(resource: AdminResource, fields: Field[], record: AdminRecord): string {
  const first = fields.find(({ name }) => name === listedFields(resource)[0])!;
  const text = first.references ? "" : cellText(shownText(first, record));
  return text || `${record.id}`;
}

/** The relations of one request, which looks no record up twice. */
export class Relations {
  readonly #resources: readonly AdminResource[];
  readonly #names = new Map<string, Promise<string>>();

  constructor(resources: readonly AdminResource[]) {
    this.#resources = resources;
  }

  /** The name of the record that `id` stands for, or else the id. */
  name(field: Field, id: string): Promise<string> {
    const key = `${field.references} ${id}`;
    if (!this.#names.has(key)) this.#names.set(key, this.#lookUp(this.#target(field), id));
    return this.#names.get(key)!;
  }

  /** Every record that can be chosen, or `undefined` if there are too many. */
  async choices(field: Field): Promise<AdminChoice[] | undefined> {
    const { choices, total } = await this.#search(field, "");
    return total <= MAX_CHOICES ? choices : undefined;
  }

  /** What the control holds where the name is typed. */
  async typedText(field: Field, id: string): Promise<string> {
    return id && `${await this.name(field, id)} #${id}`;
  }

  /** The id that a control means: by `name #id`, by the id, or by a name that one record has. */
  async idOf(field: Field, text: string): Promise<string | undefined> {
    const id = /(?:^| )#([^#]+)$/.exec(text)?.[1] ?? text;
    if (text === "" || await this.#target(field).get(id)) return id;
    const { choices } = await this.#search(field, text);
    const named = choices.filter(({ label }) => label.toLowerCase() === text.trim().toLowerCase());
    return named.length === 1 ? named[0].value : undefined;
  }

  #target({ references }: Field): AdminResource {
    return this.#resources.find(({ name }) => name === references)!;
  }

  async #lookUp(target: AdminResource, id: string): Promise<string> {
    const record = await target.get(id);
    return record ? nameOf(target, await fieldsOf(target, [record]), record) : id;
  }

  async #search(field: Field, text: string): Promise<{ choices: AdminChoice[]; total: number }> {
    const target = this.#target(field);
    const { items, total } = await target.list({
      search: text.replace(/\p{Cc}/gu, "").trim(),
      sort: listedFields(target)[0],
      descending: false,
      page: 1,
      size: MAX_CHOICES,
    });
    const fields = await fieldsOf(target, items);
    const choices = items.map((one) => ({
      value: `${one.id}`,
      label: nameOf(target, fields, one),
    }));
    return { choices, total };
  }
}
