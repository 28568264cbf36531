// deno-fmt-ignore-file
// What the pages of the admin panel are made of.
import type { Context } from "hono";
import type { Page } from "../../db/mod.ts";
import { attributes, type Content, html, type Markup } from "../../views/mod.ts";

export const PAGE_SIZE = 25;
const MAX_CELL_LENGTH = 60;

/** A column's heading. */
export interface Heading {
  label: string;
  content?: Content;
  sorted?: "ascending" | "descending";
}

export function pageNumber(context: Context): number {
  const text = context.req.query("page") ?? "";
  return /^[1-9]\d{0,6}$/.test(text) ? Number(text) : 1;
}

/** The page's own address, with some of its query changed. */
export function withQuery(context: Context, changes: Record<string, string | number | undefined>): string {
  const entries = Object.entries({ ...context.req.query(), ...changes }).filter(([, value]) => value);
  return `?${new URLSearchParams(entries as string[][])}`;
}

export function timeText(ms: number): string {
  return `${new Date(ms).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}

export function cellText(text: string): string {
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1).toWellFormed()}…` : text;
}

/** A table that scrolls by itself, by keyboard too. On a phone each row is a list. */
export function dataTable(label: string, headings: readonly (string | Heading)[], rows: Content[][]): Markup {
  if (rows.length === 0) return html`<p class="muted">Nothing to show.</p>`;
  const all = headings.map((heading): Heading => typeof heading === "string" ? { label: heading } : heading);
  const head = all.map(({ label, content = label, sorted }) => html`<th${attributes({ scope: "col", "aria-sort": sorted })}>${content}</th>`);
  const body = rows.map((cells) => html`<tr>${cells.map((cell, at) => html`<td data-label="${all[at].label}">${cell}</td>`)}</tr>`);
  return html`<div class="scroll" role="region" aria-label="${label}" tabindex="0">
<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function pager(context: Context, { page, pages, total }: Omit<Page<unknown>, "items" | "size">): Content {
  const link = (to: number, text: string): Markup => html`<a href="${withQuery(context, { page: to })}">${text}</a>`;
  return total > 0 && html`<nav class="row" aria-label="Pages"><p class="muted">Page ${page} of ${pages}, ${total} in all</p>
${page > 1 && link(Math.min(page - 1, pages), "Previous")}${page < pages && link(page + 1, "Next")}</nav>`;
}

export function searchForm(context: Context, label: string, filters: Content[] = []): Markup {
  const kept = ["sort", "order"].map((name) => ({ type: "hidden", name, value: context.req.query(name) }));
  return html`<form role="search">${kept.map((input) => input.value && html`<input${attributes(input)}>`)}
${filters.length > 0 && html`<div class="row filters">${filters}</div>`}
<div class="row"><input type="search" name="q" value="${searchOf(context)}" aria-label="Search ${label}"><button class="quiet">Search</button></div></form>`;
}

/** PostgreSQL refuses text with a NUL in it. */
export function searchOf(context: Context, name = "q"): string {
  return (context.req.query(name) ?? "").slice(0, 200).toWellFormed().replace(/\p{Cc}/gu, "").trim();
}
