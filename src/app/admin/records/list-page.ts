// deno-fmt-ignore-file
import type { Context } from "hono";
import type { HtmlEscapedString } from "hono/utils/html";
import type { Page } from "../../../db/mod.ts";
import { type Content, FormState, html, Input, Select } from "../../../views/mod.ts";
import { postForm } from "../../site/forms.ts";
import { cellText, dataTable, type Heading, PAGE_SIZE, pageNumber, pager, searchForm, searchOf, withQuery } from "../parts.ts";
import { type AdminFilter, type AdminQuery, type AdminRecord, type AdminResource, labelOf, listedFields } from "../resource.ts";
import type { Field } from "./fields.ts";
import { hidden, recordPath, type Scene, valueOf, YES_OR_NO } from "./form-page.ts";
import { nameOf } from "./relations.ts";

const isDate = ({ format }: Field): boolean => format === "date" || format === "dateTime";

function dayIn(context: Context, name: string): string | undefined {
  return /^\d{4}-\d\d-\d\d$/.exec(context.req.query(name) ?? "")?.[0];
}

async function filterOf({ context, relations }: Scene, field: Field): Promise<AdminFilter> {
  if (isDate(field)) return { from: dayIn(context, `from.${field.name}`), to: dayIn(context, `to.${field.name}`) };
  const text = searchOf(context, `is.${field.name}`);
  if (text === "") return {};
  if (field.kind === "checkbox") return { equals: text === "true" };
  return { equals: field.references && await relations.idOf(field, text) || text };
}

export async function queryOf(scene: Scene): Promise<AdminQuery> {
  const { context, resource, fields } = scene;
  const filters: Record<string, AdminFilter> = {};
  for (const field of fields.filter(({ filter }) => filter)) {
    const filter = await filterOf(scene, field);
    if (Object.values(filter).some((value) => value !== undefined)) filters[field.name] = filter;
  }
  return {
    search: searchOf(context),
    // Only a listed field: the order of a hidden column would give its values away.
    sort: listedFields(resource).find((name) => name === context.req.query("sort")),
    descending: context.req.query("order") === "desc",
    page: pageNumber(context),
    size: PAGE_SIZE,
    ...Object.keys(filters).length > 0 && { filters },
  };
}

async function filterControls({ context, fields, relations }: Scene): Promise<Content[]> {
  const form = new FormState(context.req.query());
  const controls: Content[] = [];
  for (const field of fields.filter(({ filter }) => filter)) {
    const { name, label } = field;
    const choices = field.kind === "checkbox" ? YES_OR_NO : field.references ? await relations.choices(field) : field.choices;
    const props = { form, name: `is.${name}`, label };
    controls.push(
      isDate(field)
        ? ["from", "to"].map((end) => Input({ form, name: `${end}.${name}`, label: `${label} ${end}`, type: "date" }))
        : choices ? Select({ ...props, options: [{ value: "", label: "Any" }, ...choices] }) : Input(props),
    );
  }
  return controls;
}

/** What can be done to the records that are ticked, by the value that the form sends. */
export function bulkChoices({ actions = {}, delete: remove }: AdminResource): { value: string; label: string }[] {
  const own = Object.entries(actions).map(([value, action]) => ({ value, label: labelOf(value, action) }));
  return remove ? [...own, { value: "_delete", label: "Delete" }] : own;
}

export async function listPage(scene: Scene, query: AdminQuery, found: Page<AdminRecord>): Promise<HtmlEscapedString> {
  const { context, resource, fields, back } = scene;
  const label = labelOf(resource.name, resource);
  const listed = fields.filter(({ name }) => listedFields(resource).includes(name));
  const headings = listed.map(({ name: sort, label }): Heading => {
    const sorted = query.sort !== sort ? undefined : query.descending ? "descending" : "ascending";
    const href = withQuery(context, { sort, order: sorted === "ascending" ? "desc" : undefined, page: undefined });
    const arrow = sorted && html`<span aria-hidden="true"> ${query.descending ? "↓" : "↑"}</span>`;
    return { label, content: html`<a href="${href}">${label}</a>${arrow}`, sorted };
  });
  const actions = bulkChoices(resource).map(({ value, label }) => html`<option value="${value}">${label}</option>`);
  const rows = await Promise.all(found.items.map(async (record) => {
    const name = nameOf(resource, fields, record);
    const tick = actions.length > 0 && html`<input type="checkbox" name="id" value="${record.id}" aria-label="Select ${name}"> `;
    const link = html`${tick}<a href="${recordPath(resource.name, "edit", record.id)}">${name}</a>`;
    const first = listed[0].references ? html`${link} ${await valueOf(scene, listed[0], record)}` : link;
    return [first, ...await Promise.all(listed.slice(1).map((field) => valueOf(scene, field, record, cellText)))];
  }));
  const table = dataTable(label, headings, rows);
  const bulk = actions.length > 0 && rows.length > 0 && postForm(context, { action: `/admin/${resource.name}/bulk` }, html`${table}${hidden("_back", back)}
<div class="row"><select name="action" aria-label="Action for the selected">${actions}</select><button class="quiet">Apply to selected</button></div>`);
  const add = resource.create && html`<a class="button" href="/admin/${resource.name}/new">Add</a>`;
  return html`<div class="row"><h1>${label}</h1>${add}</div>
${searchForm(context, label, await filterControls(scene))}${bulk || table}${pager(context, found)}`;
}
