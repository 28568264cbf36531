// deno-fmt-ignore-file
import type { Context } from "hono";
import { Checkbox, type Content, FormErrors, type FormState, html, Input, type Markup } from "../../views/mod.ts";
import { postForm } from "../site/forms.ts";
import { MIN_PASSWORD_LENGTH } from "./schemas.ts";
import type { AccountPhrase } from "./wording.ts";

/** One of the account pages. `sent` follows a request for a link, and `expired` is a dead link. */
export type AccountPageName = "register" | "login" | "profile" | "forgot" | "reset" | "confirm" | "sent" | "expired";

/** What an account page is given. Its form posts to the page's own address. */
export interface AccountPageProps {
  /** The request, for `csrfField`. */
  context: Context;
  /** What was typed, and what is wrong with it. */
  form: FormState;
  /** Every text, with yours laid over ours. */
  wording: Readonly<Record<AccountPhrase, string>>;
  /** Where to register, if visitors can. It leads back to the page that was asked for. */
  registerPath?: string;
  /** Where to ask for a new password, if there is mail. */
  forgotPath?: string;
  /** Whether `confirm` needs the field `password`, as it does in another browser than the first. */
  needsPassword?: boolean;
}

/** Draws the content of an account page, which goes inside the layout. */
export type AccountPage = (props: AccountPageProps) => Content;

const NEW_PASSWORD = { autocomplete: "new-password", minlength: MIN_PASSWORD_LENGTH };
const OLD_PASSWORD = { autocomplete: "current-password" };

function nameField({ form, wording }: AccountPageProps): Markup {
  return Input({ form, name: "name", label: wording.name, attributes: { required: true, autocomplete: "name" } });
}

function emailField({ form, wording }: AccountPageProps): Markup {
  return Input({ form, name: "email", label: wording.email, type: "email", attributes: { required: true, autocomplete: "username" } });
}

function passwordField({ form }: AccountPageProps, label: string, attributes: object, hint?: string): Markup {
  return Input({ form, name: "password", label, type: "password", hint, attributes: { required: true, ...attributes } });
}

function formPage(name: Exclude<AccountPageName, "sent" | "expired">, props: AccountPageProps, controls: Content): Markup {
  const { context, form, wording } = props;
  const errors = FormErrors({ form, labels: wording, heading: wording.problem });
  const button = html`<button>${wording[`${name}Button`]}</button>`;
  return html`<h1>${wording[`${name}Title`]}</h1>${postForm(context, { class: "card" }, [errors, controls, button])}`;
}

function links({ wording, registerPath, forgotPath }: AccountPageProps): Markup {
  return html`<p class="row">${forgotPath && html`<a href="${forgotPath}">${wording.forgotLink}</a>`}
${registerPath && html`<a href="${registerPath}">${wording.registerButton}</a>`}</p>`;
}

export const PAGES: Record<AccountPageName, AccountPage> = {
  register: (props) => formPage("register", props, [
    nameField(props),
    emailField(props),
    passwordField(props, props.wording.password, NEW_PASSWORD, props.wording.passwordHint),
  ]),
  login: (props) => [
    formPage("login", props, [
      emailField(props),
      passwordField(props, props.wording.password, OLD_PASSWORD),
      Checkbox({ form: props.form, name: "remember", label: props.wording.remember }),
    ]),
    links(props),
  ],
  profile(props) {
    const { form, wording } = props;
    return formPage("profile", props, [
      nameField(props),
      emailField(props),
      Input({ form, name: "newPassword", label: wording.newPassword, type: "password", hint: wording.newPasswordHint, attributes: NEW_PASSWORD }),
      Input({ form, name: "currentPassword", label: wording.currentPassword, type: "password", hint: wording.currentPasswordHint, attributes: OLD_PASSWORD }),
    ]);
  },
  forgot: (props) => formPage("forgot", props, emailField(props)),
  reset: (props) => formPage("reset", props, passwordField(props, props.wording.newPassword, NEW_PASSWORD, props.wording.passwordHint)),
  confirm: (props) => formPage("confirm", props, props.needsPassword && passwordField(props, props.wording.password, OLD_PASSWORD, props.wording.confirmPasswordHint)),
  sent: ({ wording }) => html`<h1>${wording.sentTitle}</h1><p>${wording.sentText}</p>`,
  expired: (props) => html`<h1>${props.wording.expiredTitle}</h1><p>${props.wording.expiredText}</p>${links(props)}`,
};
