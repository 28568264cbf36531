import { messageOf } from "../../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  mustBe,
} from "../../internal/mod.ts";

/** The types that a module's argument can have. */
export interface ArgTypes {
  /** A whole number. */
  int: number;
  /** A whole number that is not negative. */
  uint: number;
  /** Any finite number. */
  float: number;
  /** Text. */
  string: string;
  /** True or false. */
  bool: boolean;
}

/** An argument of one type. */
export interface TypedArg<Type extends keyof ArgTypes> {
  /** What the flag's text is read as. */
  type: Type;
  /** Shown in the help. */
  description?: string;
  /** The run is refused without it. */
  required?: boolean;
  /** The value when none is given. */
  default?: ArgTypes[Type];
  /** Converts the value, or refuses it by throwing. The module gets what this returns. */
  parse?(value: ArgTypes[Type]): unknown;
}

/** An argument of a module, which becomes the flag `--<module>.<name>`. */
export type ModuleArg = { [Type in keyof ArgTypes]: TypedArg<Type> }[keyof ArgTypes];

/** The values that a module gets for its arguments. */
export type ArgValues<Args extends Record<string, ModuleArg>> = {
  [Name in keyof Args]:
    | (Args[Name] extends { parse(value: never): infer Parsed } ? Parsed
      : ArgTypes[Args[Name]["type"]])
    | (Args[Name] extends { required: true } | { default: unknown } ? never : undefined);
};

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const BOOLEANS = new Map([["true", true], ["1", true], ["false", false], ["0", false]]);

/** Reads a value of `type`, given as itself or as the text of a flag. */
export function readValue<Type extends keyof ArgTypes>(
  name: string,
  type: Type,
  given: unknown,
): ArgTypes[Type];
export function readValue(name: string, type: keyof ArgTypes, given: unknown): unknown {
  const isText = typeof given === "string";
  if (type === "string") {
    if (isText) return given;
    throw new TypeError(mustBe(name, "text", given));
  }
  if (type === "bool") {
    return checkBoolean(name, isText ? BOOLEANS.get(given.toLowerCase()) ?? given : given);
  }
  const value = isText && NUMBER.test(given) ? Number(given) : given;
  if (type === "float") return checkNumber(name, value);
  return checkInteger(name, value, type === "uint" ? { min: 0 } : {});
}

export function checkArg(name: string, arg: ModuleArg): void {
  checkOptions(name, arg, ["type", "description", "required", "default", "parse"]);
  checkOneOf(`${name}.type`, arg.type, ["int", "uint", "float", "string", "bool"]);
  checkBoolean(`${name}.required`, arg.required ?? false);
  if (arg.parse !== undefined) checkFunction(`${name}.parse`, arg.parse);
  if (arg.default === undefined) return;
  if (arg.required) throw new TypeError(`${name} is required, so it cannot have a default`);
  readValue(`${name}.default`, arg.type, arg.default);
}

export function resolveArg(flag: string, arg: ModuleArg, given: unknown = arg.default): unknown {
  if (given === undefined) {
    if (arg.required) throw new TypeError(`--${flag} is required`);
    return undefined;
  }
  const value = readValue(`--${flag}`, arg.type, given);
  try {
    // One that only checks, and returns nothing, keeps the value.
    return arg.parse?.(value as never) ?? value;
  } catch (cause) {
    throw new RangeError(`--${flag} is not valid: ${messageOf(cause)}`, { cause });
  }
}
