import { globSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const root: string = dirname(dirname(fileURLToPath(import.meta.url)));

/** The path of a command that `npm ci` installed. */
export function installed(command: string): string {
  return join(root, "node_modules", ".bin", command);
}

/** The files that match a glob, sorted, as forward-slashed paths from the root. */
export function files(pattern: string): string[] {
  return globSync(pattern, { cwd: root }).map((path) => path.replaceAll("\\", "/")).sort();
}

/** The package's subpaths and their source files: every folder under `src` that has a `mod.ts`. */
export function subpaths(): Record<string, string> {
  const entries = files("src/**/mod.ts")
    .filter((path) => !path.startsWith("src/internal/"))
    .map((path) => [`./${path.slice("src/".length, -"/mod.ts".length)}`, `./${path}`])
    .sort(([a], [b]) => a < b ? -1 : 1);
  return { ".": "./mod.ts", ...Object.fromEntries(entries) };
}

/** Where npm users get a subpath. Bun and wrangler read TypeScript; Deno refuses it in packages. */
export function npmExport(source: string): Record<string, string> {
  const built = source.replace(/^\.\/(.*)\.ts$/, "./dist/$1");
  return { types: `${built}.d.ts`, bun: source, workerd: source, default: `${built}.js` };
}
