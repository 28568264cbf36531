// Runs `deno doc --lint` over every subpath. Deno takes the packages in node_modules for our own
// code, and hono's Context for a private type of ours; reports about them alone are left out.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import process from "node:process";
import { installed, root, subpaths } from "./project.ts";

function isAboutDependency(report: string): boolean {
  if (/--> .*node_modules/.test(report)) return true;
  const [, type, file] = /references private type '(\w+).*\n\s*--> (.+):\d+:\d+/.exec(report) ?? [];
  if (!type) return false;
  const fromPackage = new RegExp(`import [^;]*\\b${type}\\b[^;]* from "[^.]`);
  return fromPackage.test(readFileSync(file, "utf8"));
}

const { status, stderr } = spawnSync(installed("deno"), [
  "doc",
  "--lint",
  ...Object.values(subpaths()),
], {
  cwd: root,
  encoding: "utf8",
  env: { ...process.env, NO_COLOR: "1" },
  maxBuffer: 64 << 20,
});
const reports = stderr.split(/^(?=error)/m).filter((text) => text.startsWith("error["));
const ours = reports.filter((report) => !isAboutDependency(report));
const crashed = status !== 0 && reports.length === 0;
console.log(crashed ? stderr : `${ours.join("")}${ours.length} documentation problems`);
process.exitCode = crashed || ours.length > 0 ? 1 : 0;
