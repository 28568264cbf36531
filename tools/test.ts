// Runs the suite on Deno and Bun, and the Workers tests on workerd, then prints one total.
// Usage: deno task test [--on deno,bun,workerd] [--verbose] [PATH_FRAGMENT...]
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { files, installed, root } from "./project.ts";

interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

interface Suite {
  name: string;
  owns(file: string): boolean;
  command(report: string): string[];
}

const denoTest = (report: string): string[] => [
  installed("deno"),
  ...["test", "-A", "--no-check", "--import-map=test/support/import-map.json"],
  `--junit-path=${report}`,
];
const bunTest = (report: string): string[] => [
  installed("bun"),
  ...["test", "--timeout=120000", "--reporter=junit", `--reporter-outfile=${report}`],
];
const onWorkerd = (file: string): boolean => file.startsWith("test/workers/");
// These check the checkout or start the runtimes themselves, so a second run would add nothing.
const runsOnce = (file: string): boolean => /^test\/(project|e2e)\//.test(file);

const SUITES: Suite[] = [
  { name: "deno", owns: (file) => !onWorkerd(file), command: denoTest },
  { name: "bun", owns: (file) => !onWorkerd(file) && !runsOnce(file), command: bunTest },
  { name: "workerd", owns: onWorkerd, command: denoTest },
];
const SUITES_AT_ONCE = 2;

function summary({ passed, failed, skipped }: Tally): string {
  return `${passed} passed, ${failed} failed, ${skipped} skipped`;
}

function tally(junit: string): Tally {
  const count = (tag: string): number =>
    junit.match(new RegExp(`<${tag}[\\s/>]`, "g"))?.length ?? 0;
  const failed = count("failure") + count("error");
  const skipped = count("skipped");
  return { passed: count("testcase") - failed - skipped, failed, skipped };
}

async function run(suite: Suite, tests: string[], report: string): Promise<Tally> {
  const [command, ...args] = suite.command(report);
  const started = performance.now();
  console.log(`${suite.name}: running ${tests.length} files`);
  const child = spawn(command, [...args, ...tests.map((file) => `./${file}`)], {
    cwd: root,
    env: { ...process.env, NO_COLOR: "1" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => output += text);
  }
  const code = await new Promise((resolve, reject) =>
    child.on("close", resolve).on("error", reject)
  );

  const result = tally(existsSync(report) ? readFileSync(report, "utf8") : "");
  // A crash, or a file that does not load, leaves no failed case in the report.
  if (code !== 0 && result.failed === 0) result.failed = 1;
  const lines = output.split("\n");
  const shown = options.verbose
    ? lines
    : result.failed > 0
    ? lines.filter((line) => !/^\(pass\)|\.\.\. ok \(|^running \d+ tests?/.test(line))
    : [...new Set(lines.filter((line) => line.startsWith("Skipped: ")))];
  if (shown.length > 0) console.log(shown.join("\n"));
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(`${suite.name} took ${seconds} s (${summary(result)})`);
  return result;
}

const { values: options, positionals: fragments } = parseArgs({
  options: { on: { type: "string", default: "deno,bun,workerd" }, verbose: { type: "boolean" } },
  allowPositionals: true,
});
const chosen = files("test/**/*.test.{ts,tsx}")
  .filter((file) => fragments.length === 0 || fragments.some((part) => file.includes(part)));
const waiting = SUITES.filter(({ name, owns }) =>
  options.on.split(",").includes(name) && chosen.some(owns)
);
const reports = mkdtempSync(join(tmpdir(), "keelson-test-"));
const total: Tally = { passed: 0, failed: 0, skipped: 0 };

await Promise.all(Array.from({ length: SUITES_AT_ONCE }, async () => {
  for (let suite = waiting.shift(); suite; suite = waiting.shift()) {
    const result = await run(suite, chosen.filter(suite.owns), join(reports, `${suite.name}.xml`));
    for (const key of ["passed", "failed", "skipped"] as const) total[key] += result[key];
  }
}));
rmSync(reports, { recursive: true });

const skipsFail = process.env.CI === "true" && total.skipped > 0;
if (skipsFail) console.log("With CI=true, a skipped test is a failure.");
console.log(summary(total));
process.exitCode = total.failed > 0 || total.passed === 0 || skipsFail ? 1 : 0;
