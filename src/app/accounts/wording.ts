/** The name of a text on the account pages or in their mail. */
// deno-fmt-ignore
export type AccountPhrase =
  | "name" | "email" | "password" | "passwordHint" | "newPassword" | "newPasswordHint"
  | "currentPassword" | "currentPasswordHint" | "remember" | "problem"
  | "registerTitle" | "registerButton" | "loginTitle" | "loginButton" | "profileTitle" | "profileButton"
  | "forgotLink" | "forgotTitle" | "forgotButton" | "resetTitle" | "resetButton"
  | "confirmTitle" | "confirmButton" | "confirmPasswordHint" | "sentTitle" | "sentText"
  | "expiredTitle" | "expiredText"
  | "welcome" | "loggedOut" | "profileSaved" | "emailPending" | "emailConfirmed" | "passwordSet"
  | "required" | "badName" | "badEmail" | "badPassword" | "emailTaken" | "wrongLogin" | "confirmFirst"
  | "needCurrentPassword" | "wrongCurrentPassword" | "wrongPassword" | "disabled"
  | "confirmSubject" | "confirmMail" | "resetSubject" | "resetMail" | "knownSubject" | "knownMail";

/** Every text, in English. `{name}`, `{email}`, `{link}` and `{site}` are filled in. */
export const ACCOUNT_WORDING: Readonly<Record<AccountPhrase, string>> = {
  name: "Name",
  email: "Email",
  password: "Password",
  passwordHint: "At least 8 characters.",
  newPassword: "New password",
  newPasswordHint: "Leave it empty to keep yours.",
  currentPassword: "Current password",
  currentPasswordHint: "Needed to change the email or the password.",
  remember: "Keep me logged in",
  problem: "There is a problem",

  registerTitle: "Register",
  registerButton: "Create account",
  loginTitle: "Log in",
  loginButton: "Log in",
  profileTitle: "Profile",
  profileButton: "Save",
  forgotLink: "Forgot your password?",
  forgotTitle: "Reset your password",
  forgotButton: "Send me a link",
  resetTitle: "Choose a new password",
  resetButton: "Set password",
  confirmTitle: "Confirm your email",
  confirmButton: "Confirm",
  confirmPasswordHint: "The one that you chose when you registered.",
  sentTitle: "Check your mail",
  sentText: "If that address can be used, a mail with the next step is on its way.",
  expiredTitle: "This link no longer works",
  expiredText: "It has expired, or has been used. Ask for a new one.",

  welcome: "Welcome, {name}.",
  loggedOut: "You are logged out.",
  profileSaved: "Your profile is saved.",
  emailPending: "Your profile is saved. To change the email, follow the link sent to {email}.",
  emailConfirmed: "Your email is confirmed.",
  passwordSet: "Your password is set.",

  required: "This field is required",
  badName: "Enter a name of up to 100 characters",
  badEmail: "Enter an email address",
  badPassword: "Use from 8 to 1024 characters",
  emailTaken: "That email is in use",
  wrongLogin: "The email or the password is wrong",
  confirmFirst: "If you have just registered, first follow the link in your mail.",
  needCurrentPassword: "Enter your current password",
  wrongCurrentPassword: "That is not your current password",
  wrongPassword: "That is not the password that you registered with",
  disabled: "This account is disabled",

  confirmSubject: "Confirm your email",
  confirmMail: "To confirm this address at {site}, open this link:\n\n{link}\n\n" +
    "If you did not ask for this, ignore this mail.",
  resetSubject: "Reset your password",
  resetMail: "To choose a new password at {site}, open this link:\n\n{link}\n\n" +
    "It works once. If you did not ask for this, ignore this mail: your password stays as it is.",
  knownSubject: "You already have an account",
  knownMail: "Someone asked to use this address at {site}, where it already has an account. " +
    "If that was you and you forgot the password, reset it here:\n\n{link}\n\n" +
    "Otherwise, ignore this mail.",
};

export type Wording = typeof ACCOUNT_WORDING;

export function filled(text: string, values: Record<string, string>): string {
  return text.replace(/\{(\w+)\}/g, (all, key) => Object.hasOwn(values, key) ? values[key] : all);
}
