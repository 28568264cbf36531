// The share of each module's lines and branches that the suite runs on Deno.
// Usage: deno task coverage [PART_OF_TEST_PATH...]
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { installed, root } from "./project.ts";

const FIELDS = ["LH", "LF", "BRH", "BRF"] as const;
type Totals = Record<typeof FIELDS[number], number>;

/** Sums an LCOV report's lines and branches, hit and found, for each folder of `src`. */
function byModule(lcov: string): Map<string, Totals> {
  const modules = new Map<string, Totals>();
  for (const record of lcov.split("end_of_record")) {
    const path = /^SF:(.*)$/m.exec(record)?.[1].slice(root.length) ?? "";
    const module = /^.src.([\w-]+)/.exec(path)?.[1];
    if (module === undefined) continue;
    const totals = modules.get(module) ?? { LH: 0, LF: 0, BRH: 0, BRF: 0 };
    for (const field of FIELDS) {
      totals[field] += Number(new RegExp(`^${field}:(\\d+)`, "m").exec(record)?.[1] ?? 0);
    }
    modules.set(module, totals);
  }
  return modules;
}

const profiles = mkdtempSync(join(tmpdir(), "keelson-coverage-"));
try {
  const deno = installed("deno");
  const args = ["run", "-A", "tools/test.ts", "--on=deno", ...process.argv.slice(2)];
  // Set in the environment, it also covers the commands that tests start.
  const env = { ...process.env, DENO_COVERAGE_DIR: profiles };
  process.exitCode = spawnSync(deno, args, { cwd: root, env, stdio: "inherit" }).status ?? 1;
  const report = ["coverage", "--lcov", `--include=${root}/src/`, profiles];
  const lcov = execFileSync(deno, report, { cwd: root, encoding: "utf8", maxBuffer: 2 ** 30 });
  const percent = (hit: number, found: number): string => `${(100 * hit / found).toFixed(1)}%`;
  for (const [module, { LH, LF, BRH, BRF }] of byModule(lcov)) {
    console.log(`${module.padEnd(14)} lines ${percent(LH, LF)}  branches ${percent(BRH, BRF)}`);
  }
} finally {
  rmSync(profiles, { recursive: true, force: true });
}
