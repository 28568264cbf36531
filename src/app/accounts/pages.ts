// deno-fmt-ignore-file
import type { Context } from "hono";
import { Checkbox, type Content, FormErrors, type FormState, html, Input, type Markup } from "../../views/mod.ts";
import { postForm } from "../site/layout.ts";
import { MIN_PASSWORD_LENGTH } from "./model.ts";

/** A page that is one form. */
export interface FormPage {
  title: string;
  fields: readonly string[];
  render(context: Context, form: FormState): Markup;
}

const NEW_PASSWORD = { autocomplete: "new-password", minlength: MIN_PASSWORD_LENGTH };
const LENGTH_HINT = `At least ${MIN_PASSWORD_LENGTH} characters.`;

function nameField(form: FormState): Markup {
  return Input({ form, name: "name", label: "Name", attributes: { required: true, autocomplete: "name" } });
}

function emailField(form: FormState): Markup {
  return Input({ form, name: "email", label: "Email", type: "email", attributes: { required: true, autocomplete: "username" } });
}

function page(title: string, button: string, fields: string[], controls: (form: FormState) => Content): FormPage {
  return {
    title,
    fields,
    render: (context, form) =>
      html`<h1>${title}</h1>${postForm(context, { class: "card" }, [FormErrors({ form }), controls(form), html`<button>${button}</button>`])}`,
  };
}

export const REGISTER: FormPage = page("Register", "Create account", ["name", "email", "password"], (form) => [
  nameField(form),
  emailField(form),
  Input({ form, name: "password", label: "Password", type: "password", hint: LENGTH_HINT, attributes: { required: true, ...NEW_PASSWORD } }),
]);

export const LOGIN: FormPage = page("Log in", "Log in", ["email", "password"], (form) => [
  emailField(form),
  Input({ form, name: "password", label: "Password", type: "password", attributes: { required: true, autocomplete: "current-password" } }),
  Checkbox({ form, name: "remember", label: "Keep me logged in" }),
]);

export const PROFILE: FormPage = page("Profile", "Save", ["name", "email", "newPassword", "currentPassword"], (form) => [
  nameField(form),
  emailField(form),
  Input({ form, name: "newPassword", label: "New password", type: "password", hint: "Leave it empty to keep yours.", attributes: NEW_PASSWORD }),
  Input({ form, name: "currentPassword", label: "Current password", type: "password", hint: "Needed to change the email or the password.", attributes: { autocomplete: "current-password" } }),
]);
