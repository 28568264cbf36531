// Makes a seeded sample of small changes to a module, one at a time in a copy of the checkout, and
// says which of them its tests on Bun do not notice. Stryker lists the possible changes.
// Usage: deno task mutate MODULE [--seed 1] [--count 40] [--only PART_OF_SOURCE_PATH]
import { spawn } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { Random } from "../src/core/mod.ts";
import { packageOnDemand } from "./on-demand.ts";
import { files, installed, root } from "./project.ts";

interface Position {
  line: number;
  column: number;
}

interface Mutant {
  fileName: string;
  mutatorName: string;
  location: { start: Position; end: Position };
  replacement: string;
}

interface Change {
  path: string;
  line: number;
  before: string;
  after: string;
  /** The whole file with the change. */
  text: string;
}

const COPIED = [
  "mod.ts",
  "src",
  "test",
  "tools",
  "examples",
  "bench/support",
  "docs",
  ...files("*.{json,toml,md}"),
];
const read = (path: string): string => readFileSync(join(root, path), "utf8");

function changeOf({ fileName, location, replacement }: Mutant): Change {
  const source = read(fileName);
  const [start, end] = [location.start, location.end].map(({ line, column }) =>
    source.split("\n", line).reduce((sum, text) => sum + text.length + 1, column)
  );
  const before = source.slice(start, end);
  // Parentheses keep a swapped operator from binding to its neighbours.
  const after = /^(\{|case |default:)/.test(replacement) || !/ (&&|\|\||\?\?) /.test(replacement)
    ? replacement
    : `(${replacement})`;
  const text = source.slice(0, start) + after + source.slice(end);
  return { path: fileName, line: location.start.line + 1, before, after, text };
}

async function possibleChanges(paths: string[]): Promise<Mutant[]> {
  const folder = packageOnDemand("@stryker-mutator/instrumenter", "10.1.1");
  const { Instrumenter } = await import(pathToFileURL(join(folder, "dist/src/index.js")).href);
  const silent = new Proxy({}, { get: () => () => false });
  const { mutants } = await new Instrumenter(silent).instrument(
    paths.map((name) => ({ name, content: read(name), mutate: true })),
    { plugins: null, excludedMutations: [], ignorers: [] },
  );
  // The wording of a message is no promise. A name or a code, which has no space, is one.
  return (mutants as Mutant[]).filter((mutant) =>
    mutant.mutatorName !== "StringLiteral" || !/\s/.test(changeOf(mutant).before)
  );
}

/** Whether these tests pass in `copy`. One that hangs is ended with all that it started. */
async function passes(copy: string, tests: string[], limitMs: number): Promise<boolean> {
  const args = [
    "test",
    "--bail",
    `--timeout=${Math.round(limitMs)}`,
    ...tests.map((it) => `./${it}`),
  ];
  const data = process.env.KEELSON_DATA ?? join(root, "..", "shared", "data");
  const child = spawn(installed("bun"), args, {
    cwd: copy,
    env: { ...process.env, KEELSON_DATA: data, TMPDIR: dirname(copy) },
    stdio: "ignore",
    detached: true,
  });
  const endGroup = (): void => {
    try {
      process.kill(-child.pid!, "SIGKILL");
    } catch {
      // It has all ended by itself.
    }
  };
  const timer = setTimeout(endGroup, limitMs);
  const code = await new Promise((resolve) => child.on("exit", resolve));
  clearTimeout(timer);
  endGroup();
  return code === 0;
}

/** Tries the test file of the same name first, and then the quickest. */
async function isCaught(
  copy: string,
  { path }: Change,
  tookMs: Map<string, number>,
): Promise<boolean> {
  const cost = (test: string): number =>
    posix.basename(test, ".test.ts") === posix.basename(path, ".ts") ? 0 : tookMs.get(test)!;
  for (const test of [...tookMs.keys()].sort((a, b) => cost(a) - cost(b))) {
    if (!await passes(copy, [test], 3 * tookMs.get(test)! + 5000)) return true;
  }
  return false;
}

const { values: options, positionals: [module] } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    count: { type: "string", default: "40" },
    only: { type: "string", default: "" },
  },
  allowPositionals: true,
});
const sources = files(`src/${module}/**/*.ts`)
  .filter((path) => !path.includes(".gen.") && path.includes(options.only));
const tests = files(`test/${module}/**/*.test.{ts,tsx}`);
if (sources.length === 0 || tests.length === 0) throw new Error("Name a module, such as ipguard");

const mutants = await possibleChanges(sources);
const random = new Random(Number(options.seed));
const sample = random.shuffle(mutants).slice(0, Number(options.count)).map(changeOf);

const scratch = mkdtempSync(join(tmpdir(), "keelson-mutate-"));
const copy = join(scratch, "checkout");
try {
  // Servers that tests start run as other users, and keep their files here.
  chmodSync(scratch, 0o1777);
  for (const path of COPIED) cpSync(join(root, path), join(copy, path), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"));

  const tookMs = new Map<string, number>();
  for (const test of tests) {
    const started = performance.now();
    if (!await passes(copy, [test], 600_000)) throw new Error(`${test} fails with no change`);
    tookMs.set(test, performance.now() - started);
  }

  let caught = 0;
  const brief = (code: string): string => code.replace(/\s+/g, " ").slice(0, 90);
  for (const change of sample) {
    const { path, line, before, after, text } = change;
    writeFileSync(join(copy, path), text);
    if (await isCaught(copy, change, tookMs)) caught++;
    else console.log(`missed ${path}:${line}: ${brief(before)}  ->  ${brief(after)}`);
    writeFileSync(join(copy, path), read(path));
  }
  console.log(
    `${module}: ${caught} of ${sample.length} changes caught (seed ${options.seed}, of ${mutants.length} possible)`,
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
