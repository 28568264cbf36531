import { checkBoolean, checkOptions, mustBe } from "../internal/mod.ts";
import { ConfigError, type ConfigProblem } from "./errors.ts";
import { BrokenRule, isUnset, type Setting } from "./setting.ts";

/** Settings by key. A nested group adds its key to their names: `db.poolSize` reads `DB_POOL_SIZE`. */
export interface ConfigSpec {
  /** A setting, or a group of them. */
  readonly [key: string]: Setting<unknown> | ConfigSpec;
}

/** The values that a {@linkcode ConfigSpec} declares. */
export type Config<Spec> = {
  readonly [Key in keyof Spec]: Spec[Key] extends Setting<infer Value> ? Value : Config<Spec[Key]>;
};

/** Variables by name, such as `process.env` or a Worker's `env`; or several, of which the first wins. */
export type ConfigSource = object | readonly object[];

/** Options for {@linkcode loadConfig}. */
export interface LoadConfigOptions {
  /** Where the variables are. Default: the process's environment. */
  env?: ConfigSource;
  /** Goes before each name that follows from a key, as in `"SHOP_"`. */
  prefix?: string;
  /** Whether the rules of production apply. Default: {@linkcode isProduction} of `env`. */
  production?: boolean;
}

function lookUp(env: ConfigSource | undefined, name: string): unknown {
  const source = env ?? (globalThis as { process?: { env: object } }).process?.env;
  if (source === undefined) {
    throw new TypeError("This runtime has no process environment: pass the Worker's env as `env`");
  }
  // A variable that is set and empty still wins, so that the environment can clear a file's value.
  for (const variables of [source].flat()) {
    if (typeof variables !== "object" || variables === null) {
      throw new TypeError(`env must be an object or a list of objects, got ${typeof variables}`);
    }
    const value = (variables as Record<string, unknown>)[name];
    if (value !== undefined) return value;
  }
  return undefined;
}

function environmentName(env: ConfigSource | undefined): unknown {
  const name = lookUp(env, "APP_ENV");
  return isUnset(name) ? lookUp(env, "NODE_ENV") : name;
}

/**
 * True unless `APP_ENV` (or without it `NODE_ENV`) is `development` or `test`. A server that was
 * told nothing gets the strict rules.
 */
export function isProduction(env?: ConfigSource): boolean {
  return !/^(development|test)$/i.test(String(environmentName(env)).trim());
}

function variableName(key: string): string {
  return key.replace(/([a-z\d])([A-Z])/g, "$1_$2").replace(/([A-Z])([A-Z][a-z])/g, "$1_$2")
    .toUpperCase();
}

function isSetting(entry: object): entry is Setting<unknown> {
  return typeof (entry as Setting<unknown>).read === "function";
}

/**
 * Reads every declared setting, and throws one {@linkcode ConfigError} that lists all that is wrong.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadConfig, setting } from "@keelson/kit/config";
 *
 * const config = loadConfig({
 *   port: setting.port({ default: 8080 }),
 *   db: { timeout: setting.duration() },
 * }, { env: { DB_TIMEOUT: "2s" } });
 * assert.deepEqual(config, { port: 8080, db: { timeout: 2000 } });
 * ```
 */
export function loadConfig<Spec extends ConfigSpec>(
  spec: Spec,
  options: LoadConfigOptions = {},
): Config<Spec> {
  const { env, prefix = "" } = checkOptions("loadConfig", options, ["env", "prefix", "production"]);
  const production = checkBoolean("production", options.production ?? isProduction(env));
  const problems: ConfigProblem[] = [];

  function readSetting(declared: Setting<unknown>, name: string): unknown {
    try {
      return declared.read(lookUp(env, name), production);
    } catch (error) {
      if (!(error instanceof BrokenRule)) throw error;
      problems.push({ name, message: error.message });
    }
  }

  function readEntry(entry: Setting<unknown> | ConfigSpec, name: string, groupPrefix: string) {
    if (typeof entry !== "object" || entry === null) {
      throw new TypeError(mustBe(name, "a setting or a group of settings", typeof entry));
    }
    if (isSetting(entry)) return readSetting(entry, entry.name ?? name);
    const values = Object.entries(entry).map(([key, inner]): [string, unknown] => {
      const innerName = groupPrefix + variableName(key);
      return [key, readEntry(inner, innerName, `${innerName}_`)];
    });
    return Object.freeze(Object.fromEntries(values));
  }

  const config = readEntry(spec, "spec", prefix);
  if (problems.length === 0) return config as Config<Spec>;
  const assumed = options.production === undefined && isUnset(environmentName(env)) &&
    problems.some(({ message }) => /production|sample/.test(message));
  const advice = "Production is assumed. On your own machine, set APP_ENV=development.";
  throw new ConfigError(problems, assumed ? advice : undefined);
}
