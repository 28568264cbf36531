// deno-fmt-ignore-file
import type { Context } from "hono";
import type { HtmlEscapedString } from "hono/utils/html";
import { type AuthenticateOptions, getSession, hasSession } from "../../auth/mod.ts";
import { messageOf } from "../../core/mod.ts";
import { inWords, readForm } from "../../internal/mod.ts";
import type { ErrorPageProps } from "../../middleware/mod.ts";
import { attributes, type Content, Document, html, type Markup, raw, type Views } from "../../views/mod.ts";
import { postForm } from "./forms.ts";
import { STYLE } from "./style.ts";

const MAX_KEPT_BYTES = 16_777_216;
const MAX_KEPT_FIELDS = 500;
const MAX_CAUSES = 5;
const SECRET_NAME = /passw|pwd|secret|senha/i;

/** The CSRF check refuses before the user is looked up, and the page must not show them logged out. */
async function findUser(context: Context, auth: AuthenticateOptions | undefined): Promise<void> {
  const session = hasSession(context) && !("user" in context.var) ? getSession(context) : undefined;
  if (!auth || session?.userId === undefined) return;
  const credential = { kind: "session", issuedAtMs: session.issuedAtMs, claims: {}, context } as const;
  context.set("user", await auth.loadUser(session.userId, credential) ?? undefined);
}

/** Another site's form must not get a button on this one. Browsers name the origin of each post. */
function isFromThisSite({ req }: Context): boolean {
  const site = req.header("sec-fetch-site");
  if (site !== undefined) return site === "same-origin";
  const origin = req.header("origin");
  return origin === undefined || URL.parse(origin)?.host === new URL(req.url).host;
}

function keptControl([name, value]: [string, string | File], at: number): Markup {
  const own = { id: `kept-${at}`, name };
  const isSecret = SECRET_NAME.test(name);
  if (typeof value === "string" && (value === "" || /^_(?!passw)/i.test(name))) {
    return html`<input${attributes({ type: "hidden", name, value })}>`;
  }
  const control = typeof value !== "string" || isSecret
    ? html`<input${attributes({ ...own, type: typeof value === "string" ? "password" : "file" })}>`
    : /[\r\n]/.test(value)
    ? html`<textarea${attributes(own)}>${`\n${value}`}</textarea>`
    : html`<input${attributes({ ...own, value })}>`;
  return html`<div class="field"><label for="${own.id}">${inWords(name)}</label>${control}</div>`;
}

/** What was typed into a form whose token is stale, ready to be sent again. */
async function staleForm(context: Context): Promise<HtmlEscapedString | undefined> {
  if (context.req.method !== "POST" || !isFromThisSite(context)) return undefined;
  const sent = await readForm(context.req, MAX_KEPT_BYTES);
  const entries = "status" in sent ? undefined : [...sent].filter(([name]) => name !== "_csrf_token");
  if (!entries || entries.length > MAX_KEPT_FIELDS) return undefined;
  const hasFiles = entries.some(([, value]) => typeof value !== "string");
  const own = { class: "card", ...hasFiles && { enctype: "multipart/form-data" } };
  const advice = !context.get("user") && " If it needs a login, first log in in another tab.";
  return html`<h1>This form has expired</h1><p>Nothing was saved. Check what you typed, and send it again.${advice}</p>
${postForm(context, own, [entries.map(keptControl), html`<button>Send again</button>`])}`;
}

function stackOf(error: unknown, depth = 0): Content {
  if (error === undefined || depth > MAX_CAUSES) return undefined;
  const { stack, cause } = Object(error) as Partial<Error>;
  const heading = html`<h2>${depth > 0 && "Caused by: "}${messageOf(error)}</h2>`;
  return [heading, stack && html`<pre>${stack}</pre>`, stackOf(cause, depth + 1)];
}

export function errorPage(views: Views, auth: AuthenticateOptions | undefined, development: boolean) {
  return async ({ status, message, code, requestId }: ErrorPageProps, context: Context): Promise<Response> => {
    const reference = html`<p class="muted">Status ${status}, request ${requestId}</p>`;
    if (development && status >= 500) {
      // With no layout, which may be what failed.
      const asked = html`<p><code>${context.req.method} ${context.req.path}</code></p>`;
      return barePage(context, message, [asked, stackOf(context.error), reference]);
    }
    if (status < 500) await findUser(context, auth);
    const stale = code === "CSRF_FAILED" && await staleForm(context);
    if (stale) return views.render(context, stale, { title: "This form has expired" });
    return views.render(context, html`<h1>${message}</h1>${reference}`, { title: message });
  };
}

async function barePage(context: Context, title: string, content: Content): Promise<Response> {
  const head = html`<link rel="icon" href="data:,"><style>${raw(STYLE)}</style>`;
  return await context.html(Document({ title, head, children: html`<main><h1>${title}</h1>${content}</main>` }));
}
