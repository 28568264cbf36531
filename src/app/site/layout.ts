// deno-fmt-ignore-file
import type { Context } from "hono";
import { csrfField, currentUser, getSession, hasSession } from "../../auth/mod.ts";
import { checkOptions } from "../../internal/mod.ts";
import type { RecoveryOptions } from "../../middleware/mod.ts";
import { attributes, type Content, Document, html, type Layout, type Markup, raw, type Views } from "../../views/mod.ts";
import { STYLE } from "./style.ts";

/** A link at the top of every page. */
export interface SiteLink {
  /** Its text. */
  label: string;
  /** Where it leads. */
  href: string;
  /** Shows it only to users with this role. It guards nothing. */
  role?: string;
}

/** Options for {@linkcode siteLayout}. */
export interface SiteLayoutOptions {
  /** The name of the site. Default: `"Home"`. */
  name?: string;
  /** Shown before the links of the accounts module. */
  links?: readonly SiteLink[];
  /** Whether to link to the pages of the accounts module. Default: wherever there are sessions. */
  accounts?: boolean;
}

/** A link that tells a screen reader when it leads to the section that is open. */
export function navLink(context: Context, { label, href }: SiteLink): Markup {
  const current = `${context.req.path}/`.startsWith(`${href}/`) && "page";
  return html`<a${attributes({ href, "aria-current": current })}>${label}</a>`;
}

/** A form that posts, with its CSRF token. Without `action` it posts to the page's own address. */
export function postForm(context: Context, own: { action?: string; class?: string }, content: Content): Markup {
  return html`<form${attributes({ method: "post", ...own })}>${csrfField(context)}${content}</form>`;
}

function accountLinks(context: Context): Content {
  if (!currentUser(context)) {
    return ["Log in", "Register"].map((label) =>
      navLink(context, { label, href: `/account/${label.toLowerCase().replace(" ", "")}` })
    );
  }
  const logOut = postForm(context, { action: "/account/logout" }, html`<button class="quiet">Log out</button>`);
  return [navLink(context, { label: "Profile", href: "/account/profile" }), logOut];
}

/** A plain layout with navigation and flash messages, for phones and keyboards too. It has no script. */
export function siteLayout(options: SiteLayoutOptions = {}): Layout {
  const { name = "Home", links = [], accounts = true } = checkOptions("siteLayout", options, ["name", "links", "accounts"]);
  return ({ title, children, context }) => {
    const roles = currentUser(context)?.roles ?? [];
    const shown = links.filter(({ role }) => role === undefined || roles.includes(role));
    const flashes = hasSession(context) ? getSession(context).takeFlashes() : [];
    return Document({
      title: title ? `${title} · ${name}` : name,
      head: html`<link rel="icon" href="data:,"><style>${raw(STYLE)}</style>`,
      children: html`<a class="skip" href="#main">Skip to the content</a>
<header><nav aria-label="Site"><a class="site" href="/">${name}</a>
${shown.map((link) => navLink(context, link))}${accounts && hasSession(context) && accountLinks(context)}
</nav></header>
<main id="main">
${flashes.map(({ kind, message }) => html`<p class="flash ${kind}" role="status">${message}</p>`)}
${children}
</main>`,
    });
  };
}

export function errorPage(views: Views): NonNullable<RecoveryOptions["errorPage"]> {
  return ({ status, message, requestId }, context) => {
    const page = html`<h1>${message}</h1><p class="muted">Status ${status}, request ${requestId}</p>`;
    return views.render(context, page, { title: message });
  };
}
