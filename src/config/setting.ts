import type { StandardSchemaV1 } from "@standard-schema/spec";
import { parseDuration } from "../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkNumber,
  checkOptions,
  checkSchema,
  checkText,
  fieldProblems,
  mustBe,
  withoutQuotedValue,
} from "../internal/mod.ts";
import { looksLikeSample, Secret } from "./secret.ts";

/** One declared value. Make it with {@linkcode setting}. */
export interface Setting<Value> {
  /** The variable's name, if it does not follow from the key. */
  readonly name: string | undefined;
  /** Turns what the environment holds into the value, or throws the rule that it breaks. */
  read(raw: unknown, production: boolean): Value;
}

/** What every kind of setting accepts. */
export interface SettingOptions<Input> {
  /** The variable's name. Default: the key in upper snake case, so `dbUrl` reads `DB_URL`. */
  name?: string;
  /** Used when the variable is unset or empty. */
  default?: Input;
  /** Like `default`, outside production only. */
  devDefault?: Input;
  /** Gives `undefined` when there is no value. Without it or a default, the variable is required. */
  optional?: boolean;
}

/** Options for numeric settings. */
export interface NumberSettingOptions extends SettingOptions<number> {
  /** The least value allowed. */
  min?: number;
  /** The greatest value allowed. */
  max?: number;
}

/** Options for secrets. They have no `default`: a secret in the source is not one. */
export interface SecretSettingOptions extends Omit<SettingOptions<string>, "default"> {
  /** The fewest characters allowed. Default: 1. */
  minLength?: number;
}

/** A setting's type: with `undefined` if its options say `optional`. */
export type SettingOf<Value, Options> = Setting<
  Options extends { optional: true } ? Value | undefined : Value
>;

/** Declares a setting whose options are `Base` and whose value is `Value`. */
export type DeclareSetting<Value, Base> = <const Options extends Base = Base>(
  options?: Options,
) => SettingOf<Value, Options>;

/** The kinds of setting. */
export interface SettingKinds {
  /** Any text. */
  text: DeclareSetting<string, SettingOptions<string>>;
  /** A whole number. */
  integer: DeclareSetting<number, NumberSettingOptions>;
  /** A decimal number, written with a point. */
  number: DeclareSetting<number, NumberSettingOptions>;
  /** A whole number from 0 to 65535. */
  port: DeclareSetting<number, SettingOptions<number>>;
  /** `true`, `yes`, `on` or `1`; `false`, `no`, `off` or `0`; in any letter case. */
  boolean: DeclareSetting<boolean, SettingOptions<boolean>>;
  /** Text such as `1m30s`, given as milliseconds. */
  duration: DeclareSetting<number, SettingOptions<string | number>>;
  /** An absolute URL, given as it was written. Declare one that holds a password as a `secret`. */
  url: DeclareSetting<string, SettingOptions<string>>;
  /** Items separated by commas. */
  list: DeclareSetting<string[], SettingOptions<readonly string[]>>;
  /** Text that is never printed. Production refuses one that looks like a sample. */
  secret: DeclareSetting<Secret, SecretSettingOptions>;
  /** Secrets separated by commas, newest first, for rotating keys. */
  secrets: DeclareSetting<Secret[], SecretSettingOptions>;
  /** One of `choices`. */
  oneOf<
    const Choice extends string,
    const Options extends SettingOptions<NoInfer<Choice>> = SettingOptions<Choice>,
  >(choices: readonly Choice[], options?: Options): SettingOf<Choice, Options>;
  /** JSON text, or a Workers variable that holds JSON, checked by a synchronous schema. */
  json<
    Schema extends StandardSchemaV1,
    const Options extends SettingOptions<unknown> = SettingOptions<unknown>,
  >(schema: Schema, options?: Options): SettingOf<StandardSchemaV1.InferOutput<Schema>, Options>;
}

/** Thrown by a reader. It never quotes the value: a secret may be under the wrong name. */
export class BrokenRule extends Error {}

function refuse(rule: string): never {
  throw new BrokenRule(rule);
}

/** Whether a source has no value. `PORT=` in a file means the same as no line. */
export function isUnset(raw: unknown): boolean {
  return raw === undefined || raw === null || (typeof raw === "string" && raw.trim() === "");
}

const COMMON = ["name", "default", "devDefault", "optional"];
const SECRET = ["name", "devDefault", "optional", "minLength"];

function declare(
  options: SettingOptions<unknown> = {},
  parse: (raw: unknown, production: boolean) => unknown,
  known = COMMON,
): Setting<never> {
  checkOptions("This setting", options, known as never[]);
  const { name, devDefault, optional = false } = options;
  if (name !== undefined) checkText("name", name);
  checkBoolean("optional", optional);
  return {
    name,
    read(raw, production) {
      const fallback = production ? options.default : devDefault ?? options.default;
      const value = isUnset(raw) ? fallback : raw;
      if (value !== undefined) return parse(value, production) as never;
      if (optional) return undefined as never;
      return refuse(devDefault === undefined ? "is required" : "is required in production");
    },
  };
}

function textOf(raw: unknown): string {
  return ["string", "number", "boolean"].includes(typeof raw) ? `${raw}` : refuse("must be text");
}

function listOf(raw: unknown): string[] {
  const items = Array.isArray(raw) ? raw.map(textOf) : textOf(raw).split(",");
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

function numeric(options: NumberSettingOptions = {}, whole: boolean): Setting<never> {
  const { min = -Number.MAX_VALUE, max = Number.MAX_VALUE } = options;
  checkNumber("max", max, { min: checkNumber("min", min) });
  return declare(options, (raw) => {
    const text = textOf(raw).trim();
    const value = Number(text);
    if (whole && !(/^[+-]?\d+$/.test(text) && Number.isSafeInteger(value))) {
      refuse("must be a whole number");
    }
    if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
      refuse("must be a number such as 1.5");
    }
    if (value < min) refuse(`must be at least ${min}`);
    return value > max ? refuse(`must be at most ${max}`) : value;
  }, [...COMMON, "min", "max"]);
}

function booleanOf(raw: unknown): boolean {
  const text = textOf(raw).trim();
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : refuse("must be true or false");
}

function durationOf(raw: unknown): number {
  try {
    return parseDuration(raw as string);
  } catch {
    return refuse('must be a duration with a unit, such as "250ms" or "1m30s"');
  }
}

function urlOf(raw: unknown): string {
  const text = textOf(raw).trim();
  // "localhost:5432" parses too, with localhost as its scheme.
  const valid = /^[a-z][a-z\d+.-]*:\/\//i.test(text) && URL.canParse(text);
  return valid ? text : refuse('must be a URL such as "https://example.com"');
}

function secretReader(
  { minLength = 1, devDefault }: SecretSettingOptions = {},
): (text: string, production: boolean) => Secret {
  checkInteger("minLength", minLength, { min: 1 });
  const samples = devDefault === undefined ? [] : [devDefault, ...listOf(devDefault)];
  return (text, production) => {
    if (production && (samples.includes(text) || looksLikeSample(text))) {
      refuse("holds a sample value; make a real one with `openssl rand -hex 32`");
    }
    if (text.length < minLength) refuse(`must be at least ${minLength} characters long`);
    return new Secret(text);
  };
}

function jsonOf(schema: StandardSchemaV1, raw: unknown): unknown {
  let value = raw;
  try {
    if (typeof raw === "string") value = JSON.parse(raw);
  } catch {
    refuse("must be JSON");
  }
  const checked = schema["~standard"].validate(value);
  if ("then" in checked) throw new TypeError("A setting's schema must be synchronous");
  if (!checked.issues) return checked.value;
  const faults = fieldProblems(checked.issues)
    .map(({ path, message }) => `${path && `${path}: `}${withoutQuotedValue(message)}`);
  return refuse(`does not fit its schema (${faults.join("; ")})`);
}

/** Declares the values that `loadConfig` reads: `setting.port({ default: 8080 })`. */
export const setting: SettingKinds = {
  text: (options) => declare(options, textOf),
  integer: (options) => numeric(options, true),
  number: (options) => numeric(options, false),
  port: (options) => numeric({ min: 0, max: 65_535, ...options }, true),
  boolean: (options) => declare(options, booleanOf),
  duration: (options) => declare(options, durationOf),
  url: (options) => declare(options, urlOf),
  list: (options) => declare(options, listOf),
  secret(options) {
    const read = secretReader(options);
    return declare(options, (raw, production) => read(textOf(raw), production), SECRET);
  },
  secrets(options) {
    const read = secretReader(options);
    return declare(options, (raw, production) => {
      const secrets = listOf(raw).map((text) => read(text, production));
      return secrets.length > 0 ? secrets : refuse("must hold at least one secret");
    }, SECRET);
  },
  oneOf(choices, options) {
    if (!Array.isArray(choices) || choices.length === 0) {
      throw new TypeError(mustBe("choices", "a list with something in it", choices));
    }
    return declare(options, (raw) => {
      const text = textOf(raw).trim();
      return choices.includes(text) ? text : refuse(`must be one of ${choices.join(", ")}`);
    });
  },
  json(schema, options) {
    checkSchema("schema", schema);
    return declare(options, (raw) => jsonOf(schema, raw));
  },
};
