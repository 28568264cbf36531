import type { Context } from "hono";
import { html } from "hono/html";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { type AnyContext, checkFunction, checkOptions, ownContext } from "../internal/mod.ts";
import type { Content, Markup } from "./markup.ts";

/** What a layout is given. */
export interface LayoutProps {
  /** The page's title. */
  title: string;
  /** The page's content. */
  children: Content;
  /** The request, for the user, flash messages and the CSRF token. */
  context: Context;
  /** The status that `render` was given. 422 is a form that was refused. */
  status?: number;
}

/** Wraps a page's content. Write it with the `html` tag or with hono's JSX. */
export type Layout = (props: LayoutProps) => Markup | null | Promise<Markup | null>;

/** Options for {@linkcode Views}. */
export interface ViewsOptions {
  /** Wraps every page. Default: {@linkcode Document}. */
  layout?: Layout;
}

/** Options for {@linkcode Views.render}. */
export interface RenderPageOptions {
  /** Given to the layout. Default: empty. */
  title?: string;
  /** The response's status. Default: 200, or what `context.status()` was given. */
  status?: number;
  /** Another layout for this page, or `false` for a fragment with none. */
  layout?: Layout | false;
}

/** What {@linkcode Document} is given. */
export interface DocumentProps {
  /** The text of `<title>`. */
  title: string;
  /** The language of the page. Default: `"en"`. */
  lang?: string;
  /** More for `<head>`, such as style sheets. */
  head?: Content;
  /** The content of `<body>`. */
  children?: Content;
}

/** A whole HTML document that fits a phone's width. Build your layout on it. */
export function Document({ title, lang = "en", head, children }: DocumentProps): Markup {
  // deno-fmt-ignore
  return html`<!doctype html>
<html lang="${lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
${head}
</head>
<body>
${children}
</body>
</html>`;
}

/**
 * Renders pages inside a layout.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { html, Views } from "@keelson/kit/views";
 *
 * const views = new Views();
 * const app = new Hono().get("/", (c) => views.render(c, html`<h1>${c.req.query("name")}</h1>`));
 * assert.ok((await (await app.request("/?name=<b>")).text()).includes("<h1>&lt;b&gt;</h1>"));
 * ```
 */
export class Views {
  readonly #layout: Layout;

  /** Checks the options. */
  constructor(options: ViewsOptions = {}) {
    checkOptions("Views", options, ["layout"]);
    this.#layout = checkFunction("layout", options.layout ?? Document);
  }

  /** The page as a response. Plain text, from the page or from the layout, is escaped. */
  async render(
    context: AnyContext,
    content: Content,
    options: RenderPageOptions = {},
  ): Promise<Response> {
    checkOptions("render", options, ["title", "status", "layout"]);
    const { title = "", status, layout = this.#layout } = options;
    const own = ownContext(context);
    const page = layout ? layout({ title, children: content, context: own, status }) : content;
    const markup = await html`${page}`;
    // JSX cannot write a doctype, and without one browsers lay the page out in quirks mode.
    const whole = /^\s*<html[\s>]/i.test(markup) ? html`<!doctype html>${markup}` : markup;
    return await own.html(whole, status as ContentfulStatusCode | undefined);
  }

  /** Views whose pages go inside `layout`, which goes inside this one's. */
  nest(layout: Layout): Views {
    checkFunction("layout", layout);
    return new Views({
      layout: (props) => this.#layout({ ...props, children: html`${layout(props)}` }),
    });
  }
}
