// deno-fmt-ignore-file
import type { Context } from "hono";
import type { HtmlEscapedString } from "hono/utils/html";
import { attributes, Checkbox, type Content, FormErrors, FormState, html, Input, type Markup, Select, TextArea } from "../../../views/mod.ts";
import { postForm } from "../../site/forms.ts";
import { type AdminChoice, type AdminRecord, type AdminResource, labelOf } from "../resource.ts";
import { type Field, shownText, textOf } from "./fields.ts";
import { nameOf, type Relations } from "./relations.ts";
import { markName, markOf } from "./submission.ts";

/** What the pages of one resource are drawn from, in one request. */
export interface Scene {
  context: Context;
  resource: AdminResource;
  fields: Field[];
  relations: Relations;
  /** The list, with the search and the page that the admin came from. */
  back: string;
}

export const YES_OR_NO: AdminChoice[] = [{ value: "true", label: "Yes" }, { value: "false", label: "No" }];

/** The inputs that drop a value unless it has their form. */
const STRICT_INPUTS = {
  date: { type: "date", fits: /^\d{4}-\d\d-\d\d$/ },
  dateTime: { type: "datetime-local", fits: /^\d{4}-\d\d-\d\dT[\d:.]+$/ },
  number: { type: "number", fits: /^-?\d{1,300}(\.\d+)?(e[+-]?\d\d?)?$/i },
};

/** The id is in the query, where any text can stand: a path could not hold `..`. */
export function recordPath(name: string, page: "edit" | "delete", id: unknown): string {
  return `/admin/${name}/${page}?${new URLSearchParams({ id: `${id}` })}`;
}

/** A field for reading, with a link if it stands for another record. */
export async function valueOf({ relations }: Scene, field: Field, record: AdminRecord, cut: (text: string) => string = String): Promise<HtmlEscapedString> {
  const id = field.references && textOf(field, record);
  if (!id) return html`${cut(shownText(field, record))}`;
  return html`<a href="${recordPath(field.references!, "edit", id)}">${await relations.name(field, id)}</a>`;
}

async function control({ relations }: Scene, field: Field, form: FormState, isNew: boolean): Promise<HtmlEscapedString> {
  const { name, label, kind, format, references } = field;
  const text = form.value(name);
  const props = { form, name, label, hint: field.hint ?? (format === "dateTime" ? "In UTC" : format === "json" && "As JSON") };
  const mayBeUnknown = field.types?.includes("null") || (!isNew && form.value(markName(field)) === markOf(""));
  if (kind === "checkbox" && !mayBeUnknown) return Checkbox(props);

  const choices = kind === "checkbox" ? YES_OR_NO : references ? await relations.choices(field) : field.choices;
  if (choices) {
    // A select that lacked the record's value would change it.
    const own = text !== "" && !choices.some(({ value }) => value === text) ? [{ value: text, label: text }] : [];
    return Select({ ...props, options: [{ value: "", label: "(none)" }, ...own, ...choices] });
  }
  if (references) {
    const value = form.error(name) ? text : await relations.typedText(field, text);
    return Input({ ...props, hint: props.hint || "A name, or # and an id", attributes: { value, autocomplete: "off" } });
  }
  if (kind === "password") return Input({ ...props, type: kind, attributes: { autocomplete: "new-password" } });
  if (kind === "longText" || format === "json" || text.includes("\n")) return TextArea(props);
  const strict = kind === "text" ? undefined : STRICT_INPUTS[(format ?? kind) as keyof typeof STRICT_INPUTS];
  const type = strict && (text === "" || strict.fits.test(text)) ? strict.type : "text";
  return Input({ ...props, type, attributes: { step: type !== "text" && type !== "date" && "any", autocomplete: "off" } });
}

/** A record's values as they are edited, each with the mark that will tell whether it was. */
export function formOf(fields: Field[], record: AdminRecord): FormState {
  return new FormState(Object.fromEntries(fields.flatMap((field) => {
    const text = textOf(field, record);
    return [[field.name, text], [markName(field), markOf(text)]];
  })));
}

export const hidden = (name: string, value: string): Markup => html`<input${attributes({ type: "hidden", name, value })}>`;

/** The form of a record, or without one of a new record. */
export async function formPage(scene: Scene, form: FormState, record?: AdminRecord): Promise<HtmlEscapedString> {
  const { context, resource, fields, back } = scene;
  const editable = record === undefined || resource.update !== undefined;
  const [facts, controls]: Content[][] = [[], []];
  for (const field of fields) {
    if (editable && !field.readOnly) {
      controls.push(await control(scene, field, form, !record), record && hidden(markName(field), form.value(markName(field))));
    } else if (record && field.kind !== "password") {
      facts.push(html`<dt>${field.label}</dt><dd>${await valueOf(scene, field, record)}</dd>`);
    }
  }
  const remove = record && resource.delete && html`<a href="${recordPath(resource.name, "delete", record.id)}">Delete</a>`;
  const content: Content = [
    FormErrors({ form, labels: Object.fromEntries(fields.map(({ name, label }) => [name, label])) }),
    facts.length > 0 && html`<dl>${facts}</dl>`,
    controls,
    hidden("_back", back),
    html`<div class="row">${editable && html`<button>Save</button>`}<a href="${back}">Back</a>${remove}</div>`,
  ];
  const title = record ? nameOf(resource, fields, record) : `Add to ${labelOf(resource.name, resource)}`;
  return html`<h1>${title}</h1>${postForm(context, { class: "card" }, content)}`;
}

/** Asks before deleting. `more` is what the form must send again. */
export function deletePage({ context, resource, fields, back }: Scene, form: FormState, records: AdminRecord[], more?: Content): Markup {
  const names = records.map((record) => nameOf(resource, fields, record));
  const list = names.length > 1 && html`<ul>${names.map((name) => html`<li>${name}</li>`)}</ul>`;
  const content = html`${FormErrors({ form })}${list}<p>This cannot be undone.</p>${more}${hidden("_back", back)}
<div class="row"><button class="danger">Delete</button><a href="${back}">Keep ${list ? "them" : "it"}</a></div>`;
  return html`<h1>Delete ${list ? `${names.length} records` : names[0]}?</h1>${postForm(context, { class: "card" }, content)}`;
}
