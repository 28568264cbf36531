import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./project.ts";

/** The folder of a package that is kept out of the main install, and installed on first use. */
export function packageOnDemand(name: string, version: string): string {
  const project = join(root, "node_modules", ".cache", `${name.split("/").pop()}-${version}`);
  const folder = join(project, "node_modules", name);
  // npm writes its lock file last, so an install that was cut short is done again.
  if (existsSync(join(project, "package-lock.json"))) return folder;
  mkdirSync(project, { recursive: true });
  const manifest = { dependencies: { [name]: version }, allowScripts: { [name]: true } };
  writeFileSync(join(project, "package.json"), JSON.stringify(manifest));
  execFileSync("npm", ["install", "--no-audit", "--no-fund", "--loglevel=error"], { cwd: project });
  return folder;
}
