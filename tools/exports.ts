// Writes the export maps of deno.json, jsr.json and package.json from the folders under src.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { npmExport, root, subpaths } from "./project.ts";

function read(name: string): Record<string, unknown> {
  return JSON.parse(readFileSync(join(root, name), "utf8"));
}

function write(name: string, manifest: Record<string, unknown>): void {
  // Renamed into place, so that a runtime starting meanwhile never reads half a manifest.
  const draft = join(root, `${name}.${process.pid}`);
  writeFileSync(draft, `${JSON.stringify(manifest, null, 2)}\n`);
  renameSync(draft, join(root, name));
}

const exports = subpaths();
const deno = read("deno.json");
const { name, version, license, publish } = deno;
write("deno.json", { ...deno, exports });
write("jsr.json", { name, version, license, exports, publish });
write("package.json", {
  ...read("package.json"),
  version,
  exports: Object.fromEntries(
    Object.entries(exports).map(([path, file]) => [path, npmExport(file)]),
  ),
});
