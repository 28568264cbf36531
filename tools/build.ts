// Writes JavaScript and declarations to dist/ for the npm package, because Deno refuses
// TypeScript under node_modules. `deno task check` does the type checking.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { COMPILER_OPTIONS, sourceFiles, withJsImports } from "./compiler.ts";
import { root } from "./project.ts";

const dist = join(root, "dist");
const sources = [...sourceFiles(), "bin/keelson.ts"].map((path) => join(root, path));
const program = ts.createProgram(sources, { ...COMPILER_OPTIONS, outDir: dist });

rmSync(dist, { recursive: true, force: true });
const { diagnostics } = program.emit(undefined, (path, text) => {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, path.endsWith(".d.ts") ? withJsImports(text) : text);
});
if (diagnostics.length > 0) {
  throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}
chmodSync(join(dist, "bin/keelson.js"), 0o755);
