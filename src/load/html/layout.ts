import { html, raw } from "hono/html";
import type { SentRequest } from "../report/report.ts";
import { showBytes } from "../report/units.ts";
import { showRequest } from "../format/tables.ts";
import type { Markup } from "./chart.ts";
import { STYLE } from "./style.ts";

export type Cell = string | Markup;

export function table(heading: readonly string[], rows: Cell[][], style = ""): Markup {
  const row = (cells: Cell[]): Markup =>
    html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`;
  const head = html`<tr>${heading.map((text) => html`<th scope="col">${text}</th>`)}</tr>`;
  return html`
    <div class="scroll">
      <table class="${style}">${head}${rows.map(row)}</table>
    </div>
  `;
}

export function section(title: string, ...content: (Markup | false)[]): Markup {
  return html`<section><h2>${title}</h2>${content}</section>`;
}

export function note(text: string): Markup {
  return html`<p class="note">${text}</p>`;
}

export function showStart(time: string): string {
  return `Started ${new Date(time).toISOString().replace(/T(.{8}).*/, " $1 UTC")}`;
}

export function requestTable(requests: readonly SentRequest[]): Markup | false {
  const rows = requests.map((request) => {
    const { name, headers, body_bytes } = request;
    const details = [name, headers.length > 0 && `with ${headers.join(", ")}`].filter(Boolean).join(
      " · ",
    );
    return [
      html`${showRequest(request)}<small>${details}</small>`,
      body_bytes > 0 ? showBytes(body_bytes) : "none",
    ];
  });
  return rows.length > 0 && table(["Request", "Body"], rows, "wrap");
}

/** A whole page, which has no script and loads nothing. */
export async function page(title: string, sections: unknown[]): Promise<string> {
  return String(
    await html`
      <!DOCTYPE html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta name="viewport" content="width=device-width, initial-scale=1">
          <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
          <link rel="icon" href="data:,">
          <title>${title}</title>
          ${raw(`<style>${STYLE}</style>`)}
        </head>
        <body>
          <main>${sections}</main>
        </body>
      </html>
    `,
  ).trim() + "\n";
}
