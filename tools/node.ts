// The Nodes that Keelson is tested on. They install from npm, whatever Node the machine has, and
// stay out of the dev dependencies, where one would become every script's `node`.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./project.ts";

const VERSIONS = { 20: "20.20.2", 22: "22.23.3", 24: "24.21.0" };

/** The path of that Node, which is installed on first use. */
export function nodeOf(major: keyof typeof VERSIONS): string {
  const folder = join(root, "node_modules", ".cache", `node-${VERSIONS[major]}`);
  const program = join(folder, "node_modules", "node", "bin", "node");
  if (existsSync(program)) return program;
  mkdirSync(folder, { recursive: true });
  const manifest = { dependencies: { node: VERSIONS[major] }, allowScripts: { node: true } };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  execFileSync("npm", ["install", "--no-audit", "--no-fund", "--loglevel=error"], { cwd: folder });
  return program;
}
