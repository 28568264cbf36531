// Runs the benchmarks one at a time, on Deno and then on Bun.
// Usage: deno task bench [--on deno,bun] [PATH_FRAGMENT...]
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { files, installed, root } from "./project.ts";

const RUNTIMES: Record<string, string[]> = {
  // Without the config, bench/package.json would make the examples import the built package.
  deno: ["run", "-A", "--config=deno.json", "--v8-flags=--expose-gc"],
  bun: ["run"],
};

function run(command: string, args: string[], cwd = root): void {
  if (spawnSync(command, args, { cwd, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}

const { values: options, positionals: fragments } = parseArgs({
  options: { on: { type: "string", default: "deno,bun" } },
  allowPositionals: true,
});

// The peers stay out of the main install. One of them has an install script that fails.
if (!existsSync(join(root, "bench/node_modules"))) {
  run("npm", ["ci", "--ignore-scripts"], join(root, "bench"));
}
for (const file of files("bench/*.{bench,measure}.ts")) {
  if (fragments.length > 0 && !fragments.some((part) => file.includes(part))) continue;
  for (const runtime of options.on.split(",")) {
    console.log(`\n## ${file} on ${runtime}`);
    run(installed(runtime), [...RUNTIMES[runtime], file]);
  }
}
