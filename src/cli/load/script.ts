import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Command, Option } from "commander";
import { messageOf } from "../../core/mod.ts";
import { checkOptions } from "../../internal/mod.ts";
import { type LoadModule, moduleFlags, type RunModulesOptions } from "../../load/mod.ts";
import { readInput } from "../input.ts";

/** What a script exports, and the values given to its flags. */
export interface Script {
  modules: LoadModule[];
  settings: Pick<RunModulesOptions, typeof SETTINGS[number]>;
  flags: Record<string, string | boolean>;
}

const MAX_SCRIPT_BYTES = 64 * 2 ** 20;
const SETTINGS = [
  "name",
  "arrivals",
  "seed",
  "maxConcurrency",
  "maxWait",
  "drainTimeout",
  "thresholds",
  "abort",
  "percentiles",
  "numberIsStatus",
  "secrets",
  "firstIteration",
  "phases",
  "closed",
  "duration",
  "timeout",
] as const;

export function isUrl(source: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(source);
}

export function isScript(path: string): boolean {
  return !isUrl(path) && /\.m?[jt]sx?$/i.test(path);
}

/** The message of what a script threw as it loaded, after its place in the script if that is known. */
function describeFailure(path: string, thrown: unknown): string {
  // Bun gathers syntax errors, each with a position, under a message that only counts them.
  const error = thrown instanceof AggregateError ? thrown.errors[0] ?? thrown : thrown;
  const { position, stack = "", message } = Object(error);
  const text = typeof message === "string" ? message : messageOf(error);
  if (position?.line > 0) return `${position.file}:${position.line}: ${text}`;
  const name = basename(path);
  const lines = [name, encodeURI(name)].map((name) => parseInt(`${stack}`.split(`/${name}:`)[1]));
  const line = lines.find((line) => line > 0);
  return `${path}${line ? `:${line}` : ""}: ${text}`;
}

export async function importScript(path: string): Promise<Omit<Script, "flags">> {
  // For the same plain message as a missing plan gets.
  await readInput(path, MAX_SCRIPT_BYTES);
  try {
    const exported = await import(pathToFileURL(resolve(path)).href);
    if (exported.default === undefined) {
      throw new TypeError("its default export must be a module, or a list of modules");
    }
    if ("thresholds" in exported) throw new TypeError("export thresholds inside `settings`");
    const modules = [exported.default].flat();
    moduleFlags(modules);
    return { modules, settings: checkOptions("settings", exported.settings ?? {}, SETTINGS) };
  } catch (cause) {
    throw new Error(`Cannot load ${describeFailure(path, cause)}`, { cause });
  }
}

/** Imports a script, and adds the flags of its modules to `command`. */
export async function loadScript(path: string, command: Command): Promise<Script> {
  const script: Script = { ...await importScript(path), flags: {} };
  for (const flag of moduleFlags(script.modules)) {
    const { name, type, required, description } = flag;
    const about = script.modules.find((module) => module.name === flag.module)?.description;
    const note = required
      ? "(required)"
      : flag.default === undefined
      ? ""
      : `(default: ${flag.default})`;
    const option = new Option(
      `--${name} ${type === "bool" ? "[bool]" : `<${type}>`}`,
      `${description} ${note}`.trim(),
    ).helpGroup(`Module ${flag.module}${about ? `: ${about}` : ":"}`);
    // Commander would take a module named `no-cache` for the negation of a flag.
    option.negate = false;
    command.addOption(option).on(`option:${name}`, (value) => script.flags[name] = value ?? true);
  }
  return script;
}
