// What generated modules have in common. A project that lacks one of these files gets it.
import type { Files } from "../write.ts";

const MODEL = `// What several modules have in common.
import { z } from "zod";

/** No database stores a NUL in text. */
const Plain = z.string().refine((text) => !text.includes("\\0"), "Use plain text");

export const Line = Plain.trim().min(1).max(200);
export const Paragraphs = Plain.trim().min(1).max(100_000);
export const WebAddress = z.url({ protocol: /^https?$/ }).max(2000).refine((text) => !text.includes("\\0"));
/** As text, since a number would round it. */
export const Decimal = z.string().trim().regex(/^-?\\d{1,30}(\\.\\d{1,30})?$/, "Enter a number, such as 19.90");
export const Day = z.iso.date().refine((text) => text >= "0001", "Enter a later date");
export const Instant = z.iso.datetime({ offset: true })
  .refine((text) => text >= "0002" && text < "9999", "Enter a year from 2 to 9998");
export const Json = z.json()
  .refine((value) => !/(?<!\\\\)\\\\u(0000|d[89a-f])/.test(JSON.stringify(value) ?? ""), "Use plain text");
export type Json = z.infer<typeof Json>;
/** A row's id, as text. */
export const Id = z.string().regex(/^[1-9]\\d{0,14}$/);
export const PageNumber = z.int().min(1).max(1_000_000);

/** One page of records. */
export interface Listing<Item> {
  items: Item[];
  page: number;
  size: number;
  pages: number;
  total: number;
}

export function listingOf<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), page: z.int(), size: z.int(), pages: z.int(), total: z.int() });
}

/** A record that a field can refer to. */
export interface Choice {
  value: string;
  label: string;
}

/** Says no to a change, in words for the user. \`field\` is empty if no one field is at fault. */
export class Refusal extends Error {
  readonly field: string;

  constructor(field: string, message: string) {
    super(message);
    this.field = field;
  }
}
`;

const COMPONENTS = `// Parts of pages that several modules use.
import type { Context } from "hono";
import type { Child } from "hono/jsx";
import { csrfField } from "@keelson/kit/auth";

export const NO_CHOICE = { value: "", label: "(none)" };
export const YES_OR_NO = [{ value: "true", label: "Yes" }, { value: "false", label: "No" }];

export const yesOrNo = (value: boolean | null): string => value === null ? "" : value ? "Yes" : "No";
export const timeText = (iso: string | null): string => iso ? \`\${iso.slice(0, 16).replace("T", " ")} UTC\` : "";
export const jsonText = (value: unknown): string => value === null ? "" : JSON.stringify(value, null, 2);

/** A form that posts to the page's own address, with its CSRF token. */
export function PostForm({ context, children }: { context: Context; children: Child }) {
  return <form method="post" class="card">{csrfField(context)}{children}</form>;
}

/** One line of a <dl>. */
export function Fact({ label, children }: { label: string; children: Child }) {
  return <><dt>{label}</dt><dd>{children}</dd></>;
}

/** On a phone each row becomes a list, with the headings from \`data-label\`. */
export function Table({ label, headings, rows }: { label: string; headings: string[]; rows: Child[][] }) {
  if (rows.length === 0) return <p class="muted">Nothing here yet.</p>;
  return (
    <div class="scroll" role="region" aria-label={label} tabindex={0}>
      <table>
        <thead><tr>{headings.map((heading) => <th scope="col">{heading}</th>)}</tr></thead>
        <tbody>
          {rows.map((cells) => <tr>{cells.map((cell, at) => <td data-label={headings[at]}>{cell}</td>)}</tr>)}
        </tbody>
      </table>
    </div>
  );
}

export function Pager({ page, pages }: { page: number; pages: number }) {
  if (pages <= 1) return null;
  return (
    <nav class="row" aria-label="Pages">
      <p class="muted">Page {page} of {pages}</p>
      {page > 1 && <a href={\`?page=\${Math.min(page - 1, pages)}\`}>Previous</a>}
      {page < pages && <a href={\`?page=\${page + 1}\`}>Next</a>}
    </nav>
  );
}
`;

export const SHARED_FILES: Files = {
  "src/modules/shared/model.ts": MODEL,
  "templates/components.tsx": COMPONENTS,
};
