// Builds each core under wasm/ into src/<core>: the binary, a copy in base64, and its types.
// Usage: deno task wasm [--check] [CORE...]
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { CORE_SECTION } from "../src/internal/mod.ts";
import { files, installed, root } from "../tools/project.ts";

const ASC_FLAGS = "-O3 --runtime stub --enable simd --use abort= --noAssert".split(" ");

function run(command: string, ...args: string[]): string {
  return execFileSync(installed(command), args, {
    cwd: root,
    encoding: "utf8",
    maxBuffer: 2 ** 26,
    stdio: ["ignore", "pipe", "inherit"],
  });
}

function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Makes a component of the binary, which fails unless it has every function of the WIT file. */
function proveInterface(wit: string, out: string): string[] {
  const text = run("jco", "print", `${out}/core.wasm`);
  if (text.includes("(import ")) throw new Error(`${out}/core.wasm must have no imports`);
  const exported: string[] = [];
  const renamed = text.replace(/\(export "(\w+)" \(func/g, (_, name: string) => {
    exported.push(name);
    return `(export "${kebabCase(name)}" (func`;
  });
  writeFileSync(join(root, out, "renamed.wat"), renamed);
  run("jco", "parse", `${out}/renamed.wat`, "-o", `${out}/renamed.wasm`);
  run("jco", "embed", `${out}/renamed.wasm`, "--wit", wit, "-o", `${out}/embedded.wasm`);
  run("jco", "new", `${out}/embedded.wasm`, "-o", `${out}/component.wasm`);
  return exported;
}

/** The functions that jco declares for the WIT file, as members of an interface. */
function declareExports(core: string, wit: string, out: string): string[] {
  run("jco", "types", wit, "--name", core, "-o", out);
  const declarations = readFileSync(join(root, out, `${core}.d.ts`), "utf8");
  return [...declarations.matchAll(/^export function (.*)$/gm)].map((match) => match[1]);
}

/** Both texts are short, so each length takes one byte. */
function customSection(name: string, text: string): Buffer {
  const content = Buffer.concat([Buffer.of(name.length), Buffer.from(name + text)]);
  return Buffer.concat([Buffer.of(0, content.length), content]);
}

/** The core's files, by name. */
function generate(core: string): Record<string, string | Buffer> {
  const wit = `wasm/${core}/${core}.wit`;
  const out = `wasm/out/${core}`;
  mkdirSync(join(root, out), { recursive: true });
  run("asc", `wasm/${core}/index.ts`, ...ASC_FLAGS, "-o", `${out}/core.wasm`);

  const members = declareExports(core, wit, out);
  const undeclared = proveInterface(wit, out)
    .filter((name) => !members.some((member) => member.startsWith(`${name}(`)));
  if (undeclared.length > 0) throw new Error(`${wit} does not declare ${undeclared.join(", ")}`);

  const code = readFileSync(join(root, out, "core.wasm"));
  const label = `${core} ${createHash("sha256").update(code).digest("hex").slice(0, 16)}`;
  const binary = Buffer.concat([code, customSection(CORE_SECTION, label)]);
  const heading = `// Generated from wasm/${core} by \`deno task wasm\`. Do not edit.`;
  return {
    "core.wasm": binary,
    "embedded.gen.js": `${heading}\nexport default "${binary.toString("base64")}";\n`,
    "imported.gen.js": `${heading}\nexport { default } from "./core.wasm";\n`,
    "wasm.gen.ts": `${heading}
import binary from "#wasm/${core}";
import { type CoreLoader, type CoreMemory, loadCore } from "../internal/mod.ts";

/** An instance of the core. ${wit} documents its functions. */
export interface Core extends CoreMemory {
${members.map((member) => `  ${member}`).join("\n")}
}

export const loader: CoreLoader<Core> = /* @__PURE__ */ loadCore<Core>("${label}", binary);
`,
  };
}

const { values: options, positionals } = parseArgs({
  options: { check: { type: "boolean" } },
  allowPositionals: true,
});
const cores = positionals.length > 0
  ? positionals
  : files("wasm/*/*.wit").map((path) => path.split("/")[1]);

for (const core of cores) {
  for (const [name, content] of Object.entries(generate(core))) {
    const target = `src/${core}/${name}`;
    if (!options.check) {
      writeFileSync(join(root, target), content);
      console.log(`wrote ${target}`);
    } else if (readFileSync(join(root, target)).equals(Buffer.from(content))) {
      console.log(`${target} matches its source`);
    } else {
      console.error(`${target} is stale: run deno task wasm`);
      process.exitCode = 1;
    }
  }
}
