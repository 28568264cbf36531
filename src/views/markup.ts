import { html } from "hono/html";
import type { HtmlEscapedString } from "hono/utils/html";

/** What the `html` tag and hono's JSX both give: text that is already escaped. */
export type Markup = HtmlEscapedString | Promise<HtmlEscapedString>;

/** What may go inside markup. Plain text is escaped; `null`, `undefined` and booleans show nothing. */
export type Content = Markup | string | number | boolean | null | undefined | Content[];

/** Attributes by name. `true` writes the bare name; `false`, `null` and `undefined` write nothing. */
export type HtmlAttributes = Readonly<Record<string, string | number | boolean | null | undefined>>;

/** Writes attributes, each after a space, with their values escaped. */
export function attributes(values: HtmlAttributes): Markup {
  const written = Object.entries(values).map(([name, value]) => {
    if (!/^[a-z_:@][\w:.@-]*$/i.test(name)) {
      throw new TypeError(`${JSON.stringify(name)} is not an attribute name`);
    }
    if (value === true) return [" ", name];
    if (value === false || value === null || value === undefined) return undefined;
    return [" ", html`${name}="${value}"`];
  });
  return html`${written}`;
}

/**
 * A user's link if it is relative, `http`, `https`, `mailto` or `tel`, and otherwise `fallback`.
 * Escaping alone does not stop `javascript:`.
 */
export function safeUrl(url: string, fallback = "#"): string {
  const protocol = URL.parse(url, "https://relative.invalid")?.protocol ?? "";
  return ["http:", "https:", "mailto:", "tel:"].includes(protocol) ? url : fallback;
}
