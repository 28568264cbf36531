/**
 * Pages that escape by default: layouts, form binding with per-field errors and kept input, labelled
 * fields, and reloading in development. Everything works with the `html` tag and with hono's JSX.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { html, Views } from "@keelson/kit/views";
 *
 * const views = new Views();
 * export const app = new Hono().get("/", (c) => views.render(c, html`<h1>Hello</h1>`));
 * ```
 *
 * @module
 */
export { html, raw } from "hono/html";
export {
  bindForm,
  type BindFormOptions,
  type BoundForm,
  type FormBinder,
  formBinder,
} from "./forms/bind.ts";
export type { FieldKind, FormFieldDeclaration, ParsedFieldKind } from "./forms/field-kinds.ts";
export type { FormMessages } from "./forms/messages.ts";
export {
  Checkbox,
  type ChoiceProps,
  Choices,
  type FieldProps,
  FormErrors,
  type FormErrorsProps,
  Input,
  type InputProps,
  Select,
  TextArea,
} from "./forms/fields.ts";
export { FormState } from "./forms/form-state.ts";
export { attributes, type Content, type HtmlAttributes, type Markup, safeUrl } from "./markup.ts";
export { liveReload, type LiveReloadOptions } from "./reload.ts";
export {
  Document,
  type DocumentProps,
  type Layout,
  type LayoutProps,
  type RenderPageOptions,
  Views,
  type ViewsOptions,
} from "./views.ts";
