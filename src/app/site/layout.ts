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
  /** Set it to false when the accounts module has `registration: false`. Default: true. */
  registration?: boolean;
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

function accountLinks(context: Context, registration: boolean): Content {
  if (!currentUser(context)) {
    return [
      navLink(context, { label: "Log in", href: "/account/login" }),
      registration && navLink(context, { label: "Register", href: "/account/register" }),
    ];
  }
  const logOut = postForm(context, { action: "/account/logout" }, html`<button class="quiet">Log out</button>`);
  return [navLink(context, { label: "Profile", href: "/account/profile" }), logOut];
}

/** A plain layout with navigation and flash messages, for phones and keyboards too. It has no script. */
export function siteLayout(options: SiteLayoutOptions = {}): Layout {
  checkOptions("siteLayout", options, ["name", "links", "accounts", "registration"]);
  const { name = "Home", links = [], accounts = true, registration = true } = options;
  return ({ title, children, context }) => {
    const roles = currentUser(context)?.roles ?? [];
    const shown = links.filter(({ role }) => role === undefined || roles.includes(role));
    const flashes = hasSession(context) ? getSession(context).takeFlashes() : [];
    return Document({
      title: title ? `${title} · ${name}` : name,
      head: html`<link rel="icon" href="data:,"><style>${raw(STYLE)}</style>`,
      children: html`<a class="skip" href="#main">Skip to the content</a>
<header><nav aria-label="Site"><a class="site" href="/">${name}</a>
${shown.map((link) => navLink(context, link))}${accounts && hasSession(context) && accountLinks(context, registration)}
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
