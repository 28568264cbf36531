// Where a new application gets Keelson from.
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { VERSION } from "./version.ts";

const NAME = "@keelson/kit";
/** JSR serves npm clients under a scope of its own. */
const JSR_ON_NPM = "@jsr/keelson__kit";

export interface Source {
  /** The value for `@keelson/kit` among the dependencies of package.json. */
  dependency: string;
  /** Lines that `.npmrc` needs. */
  npmrc: string;
  /** From JSR, the specifier for Deno. That package has no `bin`: run `src/cli/mod.js` in it. */
  jsr?: string;
}

function fromRegistry(from: string): Source {
  const [, registry, name = NAME, range = `^${VERSION}`] =
    /^(jsr|npm):(@[\w.-]+\/[\w.-]+)?(?:@?([~^]?\d[\w.+-]*|latest))?$/.exec(from) ?? [];
  if (!registry) {
    throw new Error(`--from ${from} should look like ${from.slice(0, 4)}${NAME}@^${VERSION}`);
  }
  if (registry === "npm" && name !== JSR_ON_NPM) {
    return { dependency: name === NAME ? range : `npm:${name}@${range}`, npmrc: "" };
  }
  const jsrName = name === JSR_ON_NPM ? NAME : name;
  return {
    dependency: `npm:@jsr/${jsrName.slice(1).replace("/", "__")}@${range}`,
    npmrc: "@jsr:registry=https://npm.jsr.io\n",
    jsr: `jsr:${jsrName}${range === "latest" ? "" : `@${range}`}`,
  };
}

/** What npm takes for a git URL, a tarball or a folder. */
function dependencyOf(from: string, base: string): string {
  if (/^(git\+\w+:|git:|github:|gitlab:|bitbucket:)|^https?:.*\.(tgz|tar\.gz)$/.test(from)) {
    return from;
  }
  if (/^(https?|ssh):\/\//.test(from)) return `git+${from}`;
  if (/^\w+@[\w.-]+:/.test(from)) return `git+ssh://${from}`;
  const path = resolve(
    base,
    from.startsWith("file://") ? fileURLToPath(from) : from.replace(/^file:/, ""),
  );
  const isPackage = existsSync(/\.(tgz|tar\.gz)$/.test(path) ? path : join(path, "package.json"));
  if (isPackage) return `file:${path}`;
  throw new Error(
    `--from must be jsr:, npm:, a checkout, a tarball or a git URL, and ${path} is none`,
  );
}

/** Reads the value of `--from`. A relative path starts at `base`. */
export function sourceOf(from: string, base = "."): Source {
  return /^(jsr|npm):/.test(from)
    ? fromRegistry(from)
    : { dependency: dependencyOf(from, base), npmrc: "" };
}

function manifestIn(folder: string): Record<string, Record<string, string> | undefined> {
  const path = join(folder, "package.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

/** Where the copy of the command at `url`, which is this module's, came from. */
export function ownSource(url: string = import.meta.url): Source {
  if (!url.startsWith("file:")) return sourceOf("jsr:");
  const root = fileURLToPath(new URL("../..", url)).replace(/dist[\\/]$/, "");
  if (existsSync(join(root, "tools", "build.ts"))) return sourceOf(root);
  if (`${manifestIn(root).name}` === JSR_ON_NPM) return sourceOf("jsr:");
  // A copy from a tarball or from git may be of a version that npm does not have.
  const [project] = root.split(/[\\/]node_modules[\\/]/);
  const { dependencies, devDependencies } = manifestIn(project);
  const installedFrom = dependencies?.[NAME] ?? devDependencies?.[NAME] ?? "";
  return /^(file|git|https?)\b|^git(hub|lab):/.test(installedFrom)
    ? sourceOf(installedFrom, project)
    : sourceOf("npm:");
}
