/**
 * `.env` files on disk, for Deno and Bun.
 *
 * @example
 * ```ts
 * import { isProduction } from "@keelson/kit/config";
 * import { withEnvFiles } from "@keelson/kit/config/files";
 *
 * export const production = isProduction(withEnvFiles(".env.local", ".env"));
 * ```
 *
 * @module
 */
import { readFileSync, statSync } from "node:fs";
import { hasCode } from "../../core/mod.ts";
import { envTooLarge, MAX_ENV_BYTES, parseEnv } from "../dotenv.ts";
import { ConfigError } from "../errors.ts";
import type { ConfigSource } from "../load.ts";
import { realEnvironment } from "./bun.ts";

function readIfPresent(path: string | URL): Record<string, string> | undefined {
  const file = String(path);
  let bytes: Uint8Array | undefined;
  try {
    if (statSync(path).size <= MAX_ENV_BYTES) bytes = readFileSync(path);
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    const { code, name } = error as Error & { code?: string };
    const reason = code === "EISDIR" ? "it is a folder" : code ?? name;
    throw new ConfigError([{ name: file, message: `cannot be read (${reason})` }]);
  }
  if (bytes === undefined) throw envTooLarge(file);
  return parseEnv(bytes, { file });
}

/** The variables of one file, which must exist. */
export function readEnvFile(path: string | URL): Record<string, string> {
  const variables = readIfPresent(path);
  if (variables) return variables;
  throw new ConfigError([{ name: String(path), message: "does not exist" }]);
}

/**
 * The process's environment, and behind it each of these files that exists; the first wins. With
 * no paths it reads `.env`. The environment itself is not changed, and what Bun has copied into it
 * from `.env` files is left out.
 *
 * @example
 * ```ts
 * import { loadConfig, setting } from "@keelson/kit/config";
 * import { withEnvFiles } from "@keelson/kit/config/files";
 *
 * const config = loadConfig({ port: setting.port({ default: 8080 }) }, { env: withEnvFiles() });
 * ```
 */
export function withEnvFiles(...paths: (string | URL)[]): ConfigSource {
  const files = paths.length > 0 ? paths : [".env"];
  return [realEnvironment(), ...files.map((path) => readIfPresent(path) ?? {})];
}
