// deno-fmt-ignore-file
import type { Context } from "hono";
import { currentUser, getSession, hasSession, safeNext } from "../../auth/mod.ts";
import { checkOptions, checkText } from "../../internal/mod.ts";
import { attributes, type Content, Document, html, type Layout, type Markup, raw } from "../../views/mod.ts";
import { postForm } from "./forms.ts";
import { staticUrl } from "./static.ts";
import { STYLE } from "./style.ts";
import { laidOver } from "./wording.ts";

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
  /** The language of the pages, such as `"pt-BR"`. Default: `"en"`. */
  lang?: string;
  /** Style sheets to load after the layout's own. One under `/static/` gets its fingerprint. */
  stylesheet?: string | readonly string[];
  /** The site's icon, such as `"/static/icon.svg"`. Default: none. */
  icon?: string;
  /** More for `<head>`, such as a script. */
  head?: (context: Context) => Content;
  /** Your own texts for the layout. `error` goes before the title of a refused form. */
  wording?: Readonly<Partial<Record<"logIn" | "register" | "profile" | "logOut" | "skip" | "error", string>>>;
}

/** Where an `App` leaves the links of its modules. */
export const LINKS_VARIABLE = "keelson.links";

const WORDING = { logIn: "Log in", register: "Register", profile: "Profile", logOut: "Log out", skip: "Skip to the content", error: "Error:" };

/** A link that tells a screen reader when it leads to the section that is open. */
export function navLink(context: Context, { label, href }: SiteLink): Markup {
  const current = `${context.req.path}/`.startsWith(`${href.split("?")[0]}/`) && "page";
  return html`<a${attributes({ href, "aria-current": current })}>${label}</a>`;
}

/** `path`, with the `next` of this request, so that an account page leads back to what was asked for. */
export function onward(context: Context, path: string): string {
  const next = safeNext(context.req.query("next"), "");
  return next ? `${path}?${new URLSearchParams({ next })}` : path;
}

function accountLinks(context: Context, registration: boolean, wording: typeof WORDING): Content {
  if (!currentUser(context)) {
    return [
      navLink(context, { label: wording.logIn, href: onward(context, "/account/login") }),
      registration && navLink(context, { label: wording.register, href: onward(context, "/account/register") }),
    ];
  }
  const logOut = postForm(context, { action: "/account/logout" }, html`<button class="quiet">${wording.logOut}</button>`);
  return [navLink(context, { label: wording.profile, href: "/account/profile" }), logOut];
}

/**
 * A plain layout with navigation and flash messages, for phones and keyboards too. It has no script.
 *
 * @example
 * ```ts
 * import { siteLayout } from "@keelson/kit/app";
 * import { Views } from "@keelson/kit/views";
 *
 * export const views = new Views({ layout: siteLayout({ name: "Loja", lang: "pt-BR" }) });
 * ```
 */
export function siteLayout(options: SiteLayoutOptions = {}): Layout {
  checkOptions("siteLayout", options, ["name", "links", "accounts", "registration", "lang", "stylesheet", "icon", "head", "wording"]);
  const { name = "Home", links = [], accounts = true, registration = true, lang, icon = "data:,", head } = options;
  const sheets = [options.stylesheet ?? []].flat().map((sheet) => checkText("stylesheet", sheet));
  const wording = laidOver("wording", WORDING, options.wording, checkText);
  return ({ title, children, context, status }) => {
    const roles = currentUser(context)?.roles ?? [];
    const all: SiteLink[] = [...context.get(LINKS_VARIABLE) ?? [], ...links];
    const shown = all.filter(({ role }) => role === undefined || roles.includes(role));
    const flashes = hasSession(context) ? getSession(context).takeFlashes() : [];
    return Document({
      title: `${status === 422 ? `${wording.error} ` : ""}${title ? `${title} · ${name}` : name}`,
      lang,
      head: html`<link rel="icon" href="${staticUrl(context, icon)}"><style>${raw(STYLE)}</style>
${sheets.map((sheet) => html`<link rel="stylesheet" href="${staticUrl(context, sheet)}">`)}${head?.(context)}`,
      children: html`<a class="skip" href="#main">${wording.skip}</a>
<header><nav aria-label="Site"><a class="site" href="/">${name}</a>
${shown.map((link) => navLink(context, link))}${accounts && hasSession(context) && accountLinks(context, registration, wording)}
</nav></header>
<main id="main">
${flashes.map(({ kind, message }) => html`<p class="flash ${kind}" role="status">${message}</p>`)}
${children}
</main>`,
    });
  };
}
