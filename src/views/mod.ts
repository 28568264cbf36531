/**
 * Pages that escape by default: layouts, form binding with per-field errors and kept input, labelled
 * fields, and reloading in development. Everything works with the `html` tag and with hono's JSX.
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
} from "./bind.ts";
export type { FieldKind, FormFieldDeclaration } from "./field-kinds.ts";
export {
  Checkbox,
  type ChoiceProps,
  Choices,
  type FieldProps,
  FormErrors,
  Input,
  type InputProps,
  Select,
  TextArea,
} from "./fields.ts";
export { FormState } from "./form-state.ts";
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
