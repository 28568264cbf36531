// The size that ipguard, web and flow add to a minified bundle of hono, with every export kept.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tempFolder } from "../test/support/processes.ts";
import { installed, root } from "../tools/project.ts";
import { report } from "./support/compare.ts";

function gzippedKb(files: string[]): number {
  using folder = tempFolder();
  const entry = join(folder.path, "entry.ts");
  writeFileSync(entry, files.map((file) => `export * from "${join(root, file)}";`).join("\n"));
  return gzipSync(execFileSync(installed("bun"), ["build", "--minify", entry])).length / 1000;
}

const hono = "node_modules/hono/dist/index.js";
const alone = gzippedKb([hono]);
const all = gzippedKb([hono, ...["ipguard", "web", "flow"].map((name) => `src/${name}/mod.ts`)]);
console.log("A minified bundle, gzipped");
report("hono", `${alone.toFixed(1)} kB`);
report("with ipguard, web and flow", `${all.toFixed(1)} kB`, `adds ${(all - alone).toFixed(1)} kB`);
