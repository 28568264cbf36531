import type { Duration } from "../../core/mod.ts";
import type { Policy } from "../../resilience/mod.ts";
import {
  checkFunction,
  checkNumber,
  checkOptions,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { type ArgTypes, type ArgValues, checkArg, type ModuleArg } from "./args.ts";
import type { ScenarioContext } from "../engine/scenario.ts";

/** What a module's operations and its `stop` can use. */
export interface ModuleContext<Values, State> {
  /** The values of its arguments. */
  readonly args: Values;
  /** What its `start` returned. */
  readonly state: State;
}

/** Something that a module does at a rate. */
export interface Operation<Values = Record<string, unknown>, State = unknown> {
  /** Shown in the help. */
  description?: string;
  /** Calls a minute. Under `phases` or `closed`, its weight among the operations. */
  rate: number;
  /** Leaves it out unless a flag says otherwise. */
  disabled?: boolean;
  /** The limit on each call, which then fails and has its signal aborted. */
  timeout?: Duration;
  /** Runs each call under a policy from `resilience`, within the timeout. */
  policy?: Policy<unknown>;
  /** One call. It fails or succeeds as a `Scenario` does. */
  run(context: ScenarioContext & ModuleContext<Values, State>): unknown;
}

/** A module as it is written, with the types of its arguments and its state. */
export interface ModuleDefinition<Args extends Record<string, ModuleArg>, State> {
  /** Lower-case letters, digits and hyphens. Arguments and operations may also be in camel case. */
  name: string;
  /** Shown in the help. */
  description?: string;
  /** Its settings. */
  args?: Args;
  /** Called once before the traffic. `signal` aborts when the traffic ends or is interrupted. */
  start?(context: { args: ArgValues<Args>; signal: AbortSignal }): State | Promise<State>;
  /** Called once after the traffic, if the module started. */
  stop?(context: ModuleContext<ArgValues<Args>, State>): unknown;
  /** What it does, by name. A module without any makes its own traffic from `start`. */
  operations?: Record<string, Operation<ArgValues<Args>, State>>;
}

/** A workload over any protocol. */
export interface LoadModule {
  /** Its name, and the start of its flags. */
  name: string;
  /** Shown in the help. */
  description?: string;
  /** Its settings. */
  args?: Record<string, ModuleArg>;
  /** Called once before the traffic. */
  start?(context: { args: Record<string, unknown>; signal: AbortSignal }): unknown;
  /** Called once after the traffic. */
  stop?(context: ModuleContext<Record<string, unknown>, unknown>): unknown;
  /** What it does, by name. */
  operations?: Record<string, Operation>;
}

/** A flag that a module's declaration gives rise to. */
export interface ModuleFlag {
  /** Without its dashes, such as `sample.op.test.rate`. */
  name: string;
  /** The module that it belongs to. */
  module: string;
  /** What its text is read as. */
  type: keyof ArgTypes;
  /** For the help. */
  description: string;
  /** Whether the run is refused without it. */
  required: boolean;
  /** The value when none is given. */
  default?: string | number | boolean;
}

const MODULE_NAME = /^[a-z\d][a-z\d-]*$/;
const MEMBER_NAME = /^[a-z\d][a-zA-Z\d-]*$/;
const RESERVED = ["arbiter", "reporter"];

function checkName(kind: string, name: string): void {
  const [pattern, rule] = kind === "a module"
    ? [MODULE_NAME, "lower-case letters, digits and hyphens"]
    : [MEMBER_NAME, "letters, digits and hyphens, with no capital at the start"];
  if (typeof name === "string" && pattern.test(name)) return;
  throw new TypeError(mustBe(`The name of ${kind}`, rule, name));
}

function checkModule(module: LoadModule): void {
  checkOptions("A module", module, ["name", "description", "args", "start", "stop", "operations"]);
  const { name, args = {}, operations = {} } = module;
  checkName("a module", name);
  if (RESERVED.includes(name)) throw new TypeError(`The module name "${name}" is reserved`);
  for (const hook of ["start", "stop"] as const) {
    if (module[hook] !== undefined) checkFunction(`${name}.${hook}`, module[hook]);
  }
  for (const [key, value] of Object.entries({ args, operations })) {
    if (Object(value) !== value || Array.isArray(value)) {
      throw new TypeError(mustBe(`${name}.${key}`, "an object with a key for each", value));
    }
  }
  for (const [key, arg] of Object.entries(args)) {
    checkName("an argument", key);
    checkArg(`${name}.${key}`, arg);
  }
  for (const [key, operation] of Object.entries(operations)) {
    const path = `${name}.op.${key}`;
    checkName("an operation", key);
    checkOptions(path, operation, ["description", "rate", "disabled", "timeout", "policy", "run"]);
    const { timeout, policy } = operation;
    if (timeout !== undefined) parsePositiveDuration(timeout, `${path}.timeout`);
    if (policy !== undefined) checkFunction(`${path}.policy.run`, policy?.run);
    checkNumber(`${path}.rate`, operation.rate, { min: 0 });
    checkFunction(`${path}.run`, operation.run);
  }
}

/**
 * Checks a module, and infers the types of its arguments and its state.
 *
 * @example
 * ```ts
 * import { defineModule } from "@keelson/kit/load";
 *
 * export default defineModule({
 *   name: "cache",
 *   args: { keys: { type: "uint", default: 100 } },
 *   start: () => new Map<number, string>(),
 *   operations: {
 *     put: { rate: 600, run: ({ args, state, iteration }) => state.set(iteration % args.keys, "") },
 *   },
 * });
 * ```
 */
export function defineModule<
  const Args extends Record<string, ModuleArg> = Record<never, never>,
  State = undefined,
>(definition: ModuleDefinition<Args, State>): LoadModule {
  checkModule(definition as LoadModule);
  return definition as LoadModule;
}

function flagsOf({ name: module, args = {}, operations = {} }: LoadModule): ModuleFlag[] {
  const argFlags = Object.entries(args).map(([key, arg]): ModuleFlag => ({
    name: `${module}.${key}`,
    module,
    type: arg.type,
    description: arg.description ?? "",
    required: arg.required ?? false,
    default: arg.default,
  }));
  const operationFlags = Object.entries(operations).flatMap(([key, operation]): ModuleFlag[] => [{
    name: `${module}.op.${key}.rate`,
    module,
    type: "float",
    description: `calls a minute of ${key}${
      operation.description ? `: ${operation.description}` : ""
    }`,
    required: false,
    default: operation.rate,
  }, {
    name: `${module}.op.${key}.disable`,
    module,
    type: "bool",
    description: `leave ${key} out`,
    required: false,
    default: operation.disabled,
  }]);
  return [...argFlags, ...operationFlags];
}

/** Checks modules, and lists the flags that they take. */
export function moduleFlags(modules: readonly LoadModule[]): ModuleFlag[] {
  if (!Array.isArray(modules) || modules.length === 0) {
    throw new TypeError(mustBe("modules", "a list of at least one module", modules));
  }
  const names = new Set<string>();
  for (const module of modules) {
    checkModule(module);
    if (names.has(module.name)) throw new TypeError(`Two modules are named "${module.name}"`);
    names.add(module.name);
  }
  return modules.flatMap(flagsOf);
}
