// Writes JavaScript and declarations to dist/ for the npm package, because Deno refuses
// TypeScript under node_modules. `deno task check` does the type checking.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { files, root } from "./project.ts";

const dist = join(root, "dist");
const sources = ["mod.ts", "bin/keelson.ts", ...files("src/**/*.{ts,tsx}")];
const program = ts.createProgram(sources.map((path) => join(root, path)), {
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
  module: ts.ModuleKind.NodeNext,
  jsx: ts.JsxEmit.ReactJSX,
  jsxImportSource: "hono/jsx",
  rewriteRelativeImportExtensions: true,
  strict: true,
  declaration: true,
  noCheck: true,
  rootDir: root,
  outDir: dist,
});

rmSync(dist, { recursive: true, force: true });
const { diagnostics } = program.emit(undefined, (path, text) => {
  mkdirSync(dirname(path), { recursive: true });
  // TypeScript rewrites extensions in code but not in declarations, where Deno needs it too.
  const relativeImport = /((?:from |import\()"\.[^"]*)\.tsx?"/g;
  writeFileSync(path, path.endsWith(".d.ts") ? text.replace(relativeImport, '$1.js"') : text);
});
if (diagnostics.length > 0) {
  throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}
chmodSync(join(dist, "bin/keelson.js"), 0o755);
