// deno-fmt-ignore-file
import type { Context } from "hono";
import type { Page } from "../../db/mod.ts";
import { Checkbox, type Content, FormErrors, FormState, html, Input, type Markup, TextArea } from "../../views/mod.ts";
import { postForm } from "../site/layout.ts";
import { cellText, dataTable, type Heading, pager, searchForm, valueText, withQuery } from "./parts.ts";
import { type AdminField, type AdminQuery, type AdminRecord, type AdminResource, labelOf, listedFields } from "./resource.ts";

export function listPath({ name }: AdminResource): string {
  return `/admin/${name}`;
}

/** The id is in the query, where any text can stand: a path could not hold `..`. */
function recordPath(resource: AdminResource, page: "edit" | "delete", { id }: AdminRecord): string {
  return `${listPath(resource)}/${page}?${new URLSearchParams({ id: `${id}` })}`;
}

function nameOf(resource: AdminResource, record: AdminRecord): string {
  return cellText(record[listedFields(resource)[0]]) || `${record.id}`;
}

export function listPage(context: Context, resource: AdminResource, query: AdminQuery, found: Page<AdminRecord>): Markup {
  const label = labelOf(resource.name, resource);
  const listed = listedFields(resource);
  const headings = listed.map((sort): Heading => {
    const sorted = query.sort !== sort ? undefined : query.descending ? "descending" : "ascending";
    const href = withQuery(context, { sort, order: sorted === "ascending" ? "desc" : undefined, page: undefined });
    const arrow = sorted && html`<span aria-hidden="true"> ${query.descending ? "↓" : "↑"}</span>`;
    return { content: html`<a href="${href}">${labelOf(sort, resource.fields[sort])}</a>${arrow}`, sorted };
  });
  const rows = found.items.map((record) => [
    html`<a href="${recordPath(resource, "edit", record)}">${nameOf(resource, record)}</a>`,
    ...listed.slice(1).map((name) => cellText(record[name])),
  ]);
  const add = resource.create && html`<a class="button" href="${listPath(resource)}/new">Add</a>`;
  return html`<div class="row"><h1>${label}</h1>${add}</div>
${searchForm(context, label)}${dataTable(label, headings, rows)}${pager(context, found)}`;
}

function control(form: FormState, name: string, field: AdminField): Markup {
  const props = { form, name, label: labelOf(name, field), hint: field.hint };
  if (field.kind === "longText") return TextArea(props);
  if (field.kind === "checkbox") return Checkbox(props);
  const attributes = { step: field.kind === "number" && "any", autocomplete: field.kind === "password" ? "new-password" : "off" };
  return Input({ ...props, type: field.kind, attributes });
}

/** A record's values as they are edited. */
export function formOf(record: AdminRecord): FormState {
  const editable = (value: unknown): unknown =>
    typeof value !== "object" || value === null || value instanceof Date ? value : valueText(value);
  return new FormState(Object.fromEntries(Object.entries(record).map(([name, value]) => [name, editable(value)])));
}

/** The form of a record, or without one of a new record. */
export function formPage(context: Context, resource: AdminResource, form: FormState, record?: AdminRecord): Markup {
  const fields = Object.entries(resource.fields);
  const editable = record === undefined || resource.update !== undefined;
  const facts = record && fields.filter(([, { readOnly, kind }]) => (readOnly || !editable) && kind !== "password")
    .map(([name, field]) => html`<dt>${labelOf(name, field)}</dt><dd>${valueText(record[name])}</dd>`);
  const controls = fields.filter(([, { readOnly }]) => editable && !readOnly).map(([name, field]) => control(form, name, field));
  const remove = record && resource.delete && html`<a href="${recordPath(resource, "delete", record)}">Delete</a>`;
  const content: Content = [
    FormErrors({ form }),
    facts?.length ? html`<dl>${facts}</dl>` : null,
    controls,
    html`<div class="row">${editable && html`<button>Save</button>`}<a href="${listPath(resource)}">Back</a>${remove}</div>`,
  ];
  const title = record ? nameOf(resource, record) : `Add to ${labelOf(resource.name, resource)}`;
  return html`<h1>${title}</h1>${postForm(context, { class: "card" }, content)}`;
}

export function deletePage(context: Context, resource: AdminResource, form: FormState, record: AdminRecord): Markup {
  const content = html`${FormErrors({ form })}<p>This cannot be undone.</p>
<div class="row"><button class="danger">Delete</button><a href="${recordPath(resource, "edit", record)}">Keep it</a></div>`;
  return html`<h1>Delete ${nameOf(resource, record)}?</h1>${postForm(context, { class: "card" }, content)}`;
}
