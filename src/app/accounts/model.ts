// What an account is, and the rules of its fields. The package depends on no schema library, so
// these few schemas are written out.
import type { StandardSchemaV1 } from "@standard-schema/spec";

/** A user. It never holds the password's hash. */
export interface Account {
  /** A UUID. */
  readonly id: string;
  /** In lower case. */
  readonly email: string;
  /** What to call them. */
  readonly name: string;
  /** For `requireRole`. */
  readonly roles: readonly string[];
  /** When it was made. */
  readonly createdAtMs: number;
}

/** What an account is made from. */
export interface NewAccount {
  /** In any letter case. */
  email: string;
  /** What to call them. */
  name: string;
  /** At least 8 characters. */
  password: string;
  /** Default: none. */
  roles?: readonly string[];
}

interface Rule {
  json: Record<string, unknown>;
  optional?: boolean;
  clean?(text: string): string;
  /** What is wrong with the cleaned text, if anything. */
  fault?(text: string): string | false;
}

export const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 1024;
const EMAIL = /^[^\s@\p{C}]+@[^\s@.\p{C}]+(\.[^\s@.\p{C}]+)+$/u;

/** The one spelling under which an address is stored and looked up. */
export function emailKey(email: string): string {
  return email.trim().toLowerCase().normalize();
}

export function isEmail(text: string): boolean {
  return text.length <= 254 && EMAIL.test(text);
}

const anyText: Rule = { json: {} };
const email: Rule = {
  json: { format: "email", maxLength: 254 },
  clean: emailKey,
  fault: (text) => !isEmail(text) && "Enter an email address",
};
const name: Rule = {
  json: { minLength: 1, maxLength: 100 },
  clean: (text) => text.trim().toWellFormed(),
  fault: (text) => !/^\P{Cc}{1,100}$/u.test(text) && "Enter a name of up to 100 characters",
};
const password: Rule = {
  json: { minLength: MIN_PASSWORD_LENGTH, maxLength: MAX_PASSWORD_LENGTH },
  fault: (text) =>
    (text.length > MAX_PASSWORD_LENGTH || [...text].length < MIN_PASSWORD_LENGTH) &&
    `Use from ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters`,
};
const roles: Rule = {
  json: {},
  optional: true,
  fault: (text) => !/^[\w:., -]{0,500}$/.test(text) && "Separate plain words with commas",
};

function schemaOf<Value>(
  json: Record<string, unknown>,
  validate: (value: unknown) => StandardSchemaV1.Result<Value>,
): StandardSchemaV1<Value> {
  const jsonSchema = { input: () => json, output: () => json };
  return { "~standard": { version: 1, vendor: "keelson", validate, ...{ jsonSchema } } };
}

function textFields<Value>(
  rules: NoInfer<Record<keyof Value & string, Rule>>,
): StandardSchemaV1<Value> {
  const fields = Object.entries<Rule>(rules);
  const json = {
    type: "object",
    properties: Object.fromEntries(
      fields.map(([key, rule]) => [key, { type: "string", ...rule.json }]),
    ),
    required: fields.filter(([, rule]) => !rule.optional).map(([key]) => key),
  };
  return schemaOf<Value>(json, (input) => {
    const value: Record<string, string> = {};
    const issues: StandardSchemaV1.Issue[] = [];
    for (const [key, { optional, clean = String, fault }] of fields) {
      const given = (input as Record<string, unknown> | null)?.[key];
      if (given === undefined && optional) continue;
      const isText = typeof given === "string";
      const message = isText ? fault?.(value[key] = clean(given)) : "Text is missing";
      if (message) issues.push({ path: [key], message });
      else value[key] ??= given as string;
    }
    return issues.length > 0 ? { issues } : { value: value as Value };
  });
}

export interface Credentials {
  email: string;
  password: string;
}

export interface Profile {
  name: string;
  email: string;
  newPassword?: string;
  currentPassword?: string;
}

export interface AdminEdit {
  name: string;
  email: string;
  roles?: string;
  password?: string;
}

export const Registration: StandardSchemaV1<Omit<NewAccount, "roles">> = textFields({
  name,
  email,
  password,
});

/** Any text will do, so that a malformed address is as wrong as any other. */
export const Login: StandardSchemaV1<Credentials> = textFields({
  email: anyText,
  password: anyText,
});

export const LoginForm: StandardSchemaV1<Credentials & { remember?: string }> = textFields({
  email: anyText,
  password: anyText,
  remember: { json: {}, optional: true },
});

export const ProfileForm: StandardSchemaV1<Profile> = textFields({
  name,
  email,
  newPassword: { ...password, optional: true },
  currentPassword: { json: {}, optional: true },
});

export const AdminForm: StandardSchemaV1<AdminEdit> = textFields({
  name,
  email,
  roles,
  password: { ...password, optional: true },
});

/** Only describes a reply. */
function replyOf(properties: Record<string, unknown>): StandardSchemaV1 {
  const json = { type: "object", properties, required: Object.keys(properties) };
  return schemaOf(json, (value) => ({ value }));
}

const TEXT = { type: "string" };

export const TokenReply: StandardSchemaV1 = replyOf({
  token: TEXT,
  expiresInMs: { type: "number" },
});

export const AccountReply: StandardSchemaV1 = replyOf({
  id: TEXT,
  email: TEXT,
  name: TEXT,
  roles: { type: "array", items: TEXT },
  createdAtMs: { type: "number" },
});
