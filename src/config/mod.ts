/**
 * Typed configuration from the environment, `.env` text or a Worker's bindings. Every problem is
 * reported at once, and no secret is ever printed.
 *
 * @example
 * ```ts
 * import { loadConfig, setting } from "@keelson/kit/config";
 *
 * export const config = loadConfig({ port: setting.port({ default: 8080 }) });
 * ```
 *
 * @module
 */
export { parseEnv, type ParseEnvOptions } from "./dotenv.ts";
export { ConfigError, type ConfigProblem } from "./errors.ts";
export {
  type Config,
  type ConfigSource,
  type ConfigSpec,
  isProduction,
  loadConfig,
  type LoadConfigOptions,
} from "./load.ts";
export { generateSecret, Secret } from "./secret.ts";
export {
  type DeclareSetting,
  type NumberSettingOptions,
  type SecretSettingOptions,
  type Setting,
  setting,
  type SettingKinds,
  type SettingOf,
  type SettingOptions,
} from "./setting.ts";
