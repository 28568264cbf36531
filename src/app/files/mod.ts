/**
 * An application's static files on disk, for Deno, Bun and Node.
 *
 * @example
 * ```ts
 * import { StaticFiles } from "@keelson/kit/app";
 * import { readStatic } from "@keelson/kit/app/files";
 *
 * export const staticFiles = new StaticFiles({ files: readStatic("static") });
 * ```
 *
 * @module
 */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { StaticFolder } from "../site/static.ts";

/** `parents` keeps a link to a folder above from being followed for ever. */
function pathsIn(folder: string, parents: string[]): string[] {
  const real = realpathSync(folder);
  if (parents.includes(real)) return [];
  return readdirSync(folder).filter((name) => !name.startsWith(".")).sort().flatMap((name) => {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats?.isFile() ? name : [];
    return pathsIn(join(folder, name), [...parents, real]).map((path) => `${name}/${path}`);
  });
}

/**
 * The files of a folder, for `StaticFiles`, less those whose names start with a dot. Each is read
 * when it is asked for. A folder that does not exist has none, since git keeps no empty one.
 */
export function readStatic(folder: string | URL): StaticFolder {
  const root = folder instanceof URL ? fileURLToPath(folder) : folder;
  const files = Object.create(null);
  for (const path of existsSync(root) ? pathsIn(root, []) : []) {
    Object.defineProperty(files, path, {
      enumerable: true,
      get: () => readFileSync(join(root, path)),
    });
  }
  return files;
}
