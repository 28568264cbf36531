// Runs the suite on Deno, Bun and Node, and the Workers tests on workerd, then prints one total.
// Usage: deno task test [--on deno,bun,node,workerd] [--verbose] [PATH_FRAGMENT...]
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { nodeOf } from "./node.ts";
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
const nodeTest = (report: string): string[] => [
  nodeOf(24),
  ...["--experimental-transform-types", "--no-warnings", "--import=./test/support/node-hooks.mjs"],
  ...["--test", "--test-timeout=300000", "--test-reporter=spec", "--test-reporter=junit"],
  ...["--test-reporter-destination=stdout", `--test-reporter-destination=${report}`],
];
const onWorkerd = (file: string): boolean => file.startsWith("test/workers/");
// These check the checkout or start the runtimes themselves, so a second run would add nothing.
const runsOnce = (file: string): boolean => /^test\/(project|e2e)\//.test(file);
const onDenoAndBun = (file: string): boolean => !onWorkerd(file) && !runsOnce(file);
// Listeners, the load tester and the command are for Deno and Bun.
const onNode = (file: string): boolean =>
  onDenoAndBun(file) && (!/^test\/(serve|load)\//.test(file) || file.includes("lambda"));

const SUITES: Suite[] = [
  { name: "deno", owns: (file) => !onWorkerd(file), command: denoTest },
  { name: "bun", owns: onDenoAndBun, command: bunTest },
  { name: "node", owns: onNode, command: nodeTest },
  { name: "workerd", owns: onWorkerd, command: denoTest },
];
const SUITES_AT_ONCE = 2;
const PROGRESS_MS = 10_000;
/** The line that Deno, Bun or Node prints for a test that passed, or that failed. */
const PASSED = /\.\.\. ok \(|^\(pass\)|^\s*✔ /;
const FAILED = /\.\.\. FAILED \(|^\(fail\)|^\s*✖ /;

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

function progressOf(output: string): string {
  const lines = output.split("\n");
  const [passed, failed] = [PASSED, FAILED].map((mark) => lines.filter((line) => mark.test(line)));
  const file = output.match(/test\/[\w/-]+\.test\.tsx?/g)?.at(-1);
  const failures = failed.length > 0 ? `, ${failed.length} FAILING` : "";
  return `${passed.length} tests done${failures}${file ? `, now in ${file}` : ""}`;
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
  const seconds = (): string => ((performance.now() - started) / 1000).toFixed(0);
  const progress = setInterval(
    () => console.log(`${suite.name}: ${seconds()} s, ${progressOf(output)}`),
    PROGRESS_MS,
  );
  const code = await new Promise((resolve, reject) =>
    child.on("close", resolve).on("error", reject)
  ).finally(() => clearInterval(progress));

  const result = tally(existsSync(report) ? readFileSync(report, "utf8") : "");
  // A crash, or a file that does not load, leaves no failed case in the report.
  if (code !== 0 && result.failed === 0) result.failed = 1;
  const lines = output.split("\n");
  const shown = options.verbose
    ? lines
    : result.failed > 0
    ? lines.filter((line) => !PASSED.test(line) && !/^running \d+ tests?/.test(line))
    : [...new Set(lines.filter((line) => line.startsWith("Skipped: ")))];
  if (shown.length > 0) console.log(shown.join("\n"));
  console.log(`${suite.name} took ${seconds()} s (${summary(result)})`);
  return result;
}

const { values: options, positionals: fragments } = parseArgs({
  options: {
    on: { type: "string", default: "deno,bun,node,workerd" },
    verbose: { type: "boolean" },
  },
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
