// The rules of an account's fields. The package depends on no schema library, so these few schemas
// are written out.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { plainAddress } from "../../internal/mod.ts";
import { emailKey, type NewAccount } from "./model.ts";
import type { Wording } from "./wording.ts";

interface Rule {
  json: Record<string, unknown>;
  optional?: boolean;
  clean?(text: string): string;
  /** What is wrong with the cleaned text, if anything. */
  fault?(text: string): string | false;
}

export const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 1024;
const anyText: Rule = { json: {} };
const roles: Rule = {
  json: {},
  optional: true,
  fault: (text) => !/^[\w:., -]{0,500}$/.test(text) && "Separate plain words with commas",
};

function rulesFor(wording: Wording): Record<"email" | "name" | "password", Rule> {
  return {
    email: {
      json: { format: "email", maxLength: 254 },
      clean: emailKey,
      fault: (text) => !(plainAddress(text) && /@.*\./.test(text)) && wording.badEmail,
    },
    name: {
      json: { minLength: 1, maxLength: 100 },
      clean: (text) => text.trim().toWellFormed(),
      fault: (text) => !/^\P{Cc}{1,100}$/u.test(text) && wording.badName,
    },
    password: {
      json: { minLength: MIN_PASSWORD_LENGTH, maxLength: MAX_PASSWORD_LENGTH },
      fault: (text) =>
        (text.length > MAX_PASSWORD_LENGTH || [...text].length < MIN_PASSWORD_LENGTH) &&
        wording.badPassword,
    },
  };
}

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
      const message = isText ? fault?.(value[key] = clean(given)) : "Invalid input: expected text";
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

export interface Schemas {
  registration: StandardSchemaV1<Omit<NewAccount, "roles">>;
  login: StandardSchemaV1<Credentials>;
  loginForm: StandardSchemaV1<Credentials & { remember?: string }>;
  profile: StandardSchemaV1<Profile>;
  forgot: StandardSchemaV1<{ email: string }>;
  reset: StandardSchemaV1<{ password: string }>;
  confirm: StandardSchemaV1<{ password: string }>;
  admin: StandardSchemaV1<AdminEdit>;
}

export function schemasFor(wording: Wording): Schemas {
  const { name, email, password } = rulesFor(wording);
  const optional = (rule: Rule): Rule => ({ ...rule, optional: true });
  // Any text will do, so that a malformed address is as wrong as any other.
  const login = { email: anyText, password: anyText };
  return {
    registration: textFields({ name, email, password }),
    login: textFields(login),
    loginForm: textFields({ ...login, remember: optional(anyText) }),
    profile: textFields({
      name,
      email,
      newPassword: optional(password),
      currentPassword: optional(anyText),
    }),
    forgot: textFields({ email }),
    reset: textFields({ password }),
    confirm: textFields({ password: anyText }),
    admin: textFields({ name, email, roles, password: optional(password) }),
  };
}

/** Only describes a reply. */
function replyOf(always: object, sometimes: object = {}): StandardSchemaV1 {
  const properties = { ...always, ...sometimes };
  const json = { type: "object", properties, required: Object.keys(always) };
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
}, { confirmedAtMs: { type: "number" } });
