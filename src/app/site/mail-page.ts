// deno-fmt-ignore-file
import { Hono } from "hono";
import { type MailAddress, Mailer, type MailMessage, Outbox } from "../../mail/mod.ts";
import { type Content, html, type Markup, type Views } from "../../views/mod.ts";
import type { AppModule } from "../module.ts";

const MAX_SHOWN = 50;

function people(addresses: readonly MailAddress[]): string {
  return addresses.map(({ name, address }) => name ? `${name} <${address}>` : address).join(", ");
}

function linked(text: string): Content {
  return text.split(/(https?:\/\/[^\s<>"]+)/).map((part, at) => at % 2 ? html`<a href="${part}">${part}</a>` : part);
}

function article({ from, to, cc, bcc, subject, text, html: body }: MailMessage): Markup {
  const facts = Object.entries({ From: [from], To: to, Cc: cc, Bcc: bcc })
    .map(([name, addresses]) => addresses.length > 0 && html`<dt>${name}</dt><dd>${people(addresses)}</dd>`);
  const frame = body && html`<iframe sandbox title="As HTML" srcdoc="${body}"></iframe>`;
  return html`<article><h2>${subject}</h2><dl>${facts}</dl><pre>${linked(text)}</pre>${frame}</article>`;
}

/** The page that shows what a mailer among the modules has kept in its outbox. */
export function mailRoutes(modules: readonly AppModule[], views: Views): Hono {
  const outbox = modules.find((module) => module instanceof Mailer)?.transport;
  if (!(outbox instanceof Outbox)) return new Hono();
  return new Hono().get("/_keelson/mail", (c) => {
    const newest = outbox.messages.slice(-MAX_SHOWN).reverse().map(article);
    const page = html`<h1>Mail</h1><p class="muted">In development, mail is shown here and is not sent.</p>
${newest.length > 0 ? newest : html`<p>There is none since the server started.</p>`}`;
    return views.render(c, page, { title: "Mail" });
  });
}
