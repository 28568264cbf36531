// deno-fmt-ignore-file
import { html } from "hono/html";
import { inWords } from "../../internal/mod.ts";
import type { FormState } from "./form-state.ts";
import { attributes, type Content, type HtmlAttributes, type Markup } from "../markup.ts";
import { fieldKey } from "./names.ts";

/** What every field is given. */
export interface FieldProps {
  /** Gives the field its value and its error. */
  form: FormState;
  /** The field's name in the form. */
  name: string;
  /** What the field is called on the page. */
  label: Content;
  /** A line of help under the label. */
  hint?: Content;
  /** The control's id. Default: `field-` and the name. */
  id?: string;
  /** More attributes for the control, such as `required` or `autocomplete`. */
  attributes?: HtmlAttributes;
}

/** What {@linkcode Input} is given. */
export interface InputProps extends FieldProps {
  /** The input's type. Default: `"text"`. A password is never written back into the page. */
  type?: string;
}

/** What {@linkcode Select} and {@linkcode Choices} are given. */
export interface ChoiceProps extends FieldProps {
  /** What can be chosen. Plain text is both the value and the label. */
  options: readonly (string | { readonly value: string; readonly label: string })[];
  /** Lets several be chosen. */
  multiple?: boolean;
}

/** What {@linkcode FormErrors} is given. */
export interface FormErrorsProps {
  /** The form. */
  form: FormState;
  /** What each field is called. Default: its name, in words. */
  labels?: Readonly<Record<string, string>>;
  /** The line above the fields' problems. Default: `"There is a problem"`. */
  heading?: string;
}

const INSTANT = /^(\d{4}-\d\d)(-\d\d)T(\d\d:\d\d)(?::00(?:\.0+)?|(:\d\d)(?:\.0+|(\.\d{1,3})\d*)?)Z$/;
/** These inputs show nothing unless the text has just their form. Times are shown in UTC. */
const INSTANT_AS: Record<string, string> = { "date": "$1$2", "month": "$1", "time": "$3$4$5", "datetime-local": "$1$2T$3$4$5" };

function idOf(name: string): string {
  return `field-${name.endsWith("[]") ? name : fieldKey(name)}`;
}

/** The parts that tie a control to its label, hint and error for a screen reader. */
function partsOf({ form, name, hint, id = idOf(name), attributes: more }: FieldProps) {
  const error = form.error(name);
  const describedBy = [hint && `${id}-hint`, error && `${id}-error`].filter(Boolean).join(" ");
  const aria = { "aria-invalid": error ? "true" : null, "aria-describedby": describedBy || null };
  return {
    id,
    aria,
    control: { id, name, ...aria, ...more },
    hint: hint ? html`<p class="field-hint" id="${id}-hint">${hint}</p>` : null,
    error: error ? html`<p class="field-error" id="${id}-error">${error}</p>` : null,
  };
}

function labelled(props: FieldProps, control: (shared: HtmlAttributes) => Markup): Markup {
  const parts = partsOf(props);
  const label = html`<label for="${parts.id}">${props.label}</label>`;
  return html`<div class="field">${label}${parts.hint}${control(parts.control)}${parts.error}</div>`;
}

function optionsOf({ options }: ChoiceProps): { value: string; label: string }[] {
  return options.map((item) => typeof item === "string" ? { value: item, label: item } : item);
}

/** A labelled `<input>` with its kept value and its error. */
export function Input(props: InputProps): Markup {
  const { form, name, type = "text" } = props;
  return labelled(props, (shared) => {
    const all = { type, ...shared };
    const text = form.value(name).replace(INSTANT, INSTANT_AS[all.type] ?? "$&");
    const value = /^(password|file)$/i.test(all.type) ? null : text;
    return html`<input${attributes({ value, ...all })}>`;
  });
}

/** A labelled `<textarea>` with its kept value and its error. */
export function TextArea(props: FieldProps): Markup {
  // Parsers drop one line end after the tag, so a value that starts with one needs another.
  const text = `\n${props.form.value(props.name)}`;
  return labelled(props, (shared) => html`<textarea${attributes(shared)}>${text}</textarea>`);
}

/** A labelled `<select>` with its kept choices and its error. */
export function Select(props: ChoiceProps): Markup {
  const { form, name, multiple } = props;
  const options = optionsOf(props).map(({ value, label }) =>
    html`<option${attributes({ value, selected: form.checked(name, value) })}>${label}</option>`
  );
  return labelled(
    props,
    (shared) => html`<select${attributes({ multiple, ...shared })}>${options}</select>`,
  );
}

/** One labelled checkbox, for a boolean. */
export function Checkbox(props: FieldProps): Markup {
  const { id, control, hint, error } = partsOf(props);
  const checked = props.form.checked(props.name);
  const input = html`<input${attributes({ type: "checkbox", checked, ...control })}>`;
  const label = html`<label for="${id}">${props.label}</label>`;
  return html`<div class="field field-checkbox">${input} ${label}${hint}${error}</div>`;
}

/** A group of radio buttons, or with `multiple` of checkboxes. */
export function Choices(props: ChoiceProps): Markup {
  const { form, name, multiple } = props;
  const { id, aria, hint, error } = partsOf(props);
  const type = multiple ? "checkbox" : "radio";
  const choices = optionsOf(props).map(({ value, label }) => {
    const own = { type, name, value, checked: form.checked(name, value), ...props.attributes };
    return html`<label><input${attributes(own)}> ${label}</label>`;
  });
  const group = attributes({ class: "field field-choices", id, ...aria });
  return html`<fieldset${group}><legend>${props.label}</legend>${hint}${choices}${error}</fieldset>`;
}

/** Every problem, each field's with a link to it. It takes the focus. Nothing if there are none. */
export function FormErrors({ form, labels = {}, heading = "There is a problem" }: FormErrorsProps): Markup {
  if (form.problems.length === 0) return html``;
  const lines = form.problems.filter(({ path }) => path === "").map(({ message }) => html`<p>${message}</p>`);
  const links = [...new Set(form.problems.map(({ path }) => path))].filter(Boolean).map((name) => {
    // People count rows from one.
    const label = Object.hasOwn(labels, name) ? labels[name] : inWords(name.replace(/(?<=\.)\d+\b/g, (row) => `${Number(row) + 1}`));
    return html`<li><a href="#${idOf(name)}">${label}: ${form.error(name)}</a></li>`;
  });
  const list = links.length > 0 && html`<p><strong>${heading}</strong></p><ul>${links}</ul>`;
  return html`<div class="form-errors" role="alert" tabindex="-1" autofocus>${lines}${list}</div>`;
}
