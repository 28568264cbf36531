import { join } from "node:path";
import ts from "typescript";
import { files, root } from "./project.ts";

/** How TypeScript's own compiler reads the source, for the npm package and for the API check. */
export const COMPILER_OPTIONS: ts.CompilerOptions = {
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
};

/** The package's source files, from the root. */
export function sourceFiles(): string[] {
  return ["mod.ts", ...files("src/**/*.{ts,tsx}")];
}

/** A program of `entries`, in which the texts of `overlay` stand in for files. Paths are absolute. */
export function programOf(
  entries: string[],
  overlay: ReadonlyMap<string, string>,
  options: ts.CompilerOptions = {},
): ts.Program {
  const settings = { ...COMPILER_OPTIONS, ...options };
  const host = ts.createCompilerHost(settings, true);
  const { fileExists, readFile } = host;
  host.fileExists = (path) => overlay.has(join(path)) || fileExists(path);
  host.readFile = (path) => overlay.get(join(path)) ?? readFile(path);
  host.directoryExists = undefined;
  return ts.createProgram(entries, settings, host);
}

/** TypeScript rewrites extensions in code but not in declarations, where Deno needs it too. */
export function withJsImports(declarations: string): string {
  return declarations.replace(/((?:from |import\()"\.[^"]*)\.tsx?"/g, '$1.js"');
}
