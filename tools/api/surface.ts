// All that a program can depend on, read from the source: declarations, and the names that types
// do not hold.
import { join, relative } from "node:path";
import ts from "typescript";
import { programOf, sourceFiles, withJsImports } from "../compiler.ts";
import { root, subpaths } from "../project.ts";
import { commandLine } from "./flags.ts";
import { errorCodes, optionLists } from "./names.ts";

export interface Surface {
  /** Each subpath's source file. */
  exports: Record<string, string>;
  /** One line for each error code, run-time option, command, argument and flag. */
  names: string[];
  /** The lines of each declaration file, without comments. */
  declarations: Record<string, string[]>;
}

/** The surface of the checkout. `edits` holds other texts for source files, by relative path. */
export async function currentSurface(edits: Record<string, string> = {}): Promise<Surface> {
  const overlay = new Map(Object.entries(edits).map(([path, text]) => [join(root, path), text]));
  const paths = sourceFiles().map((path) => join(root, path));
  const program = programOf(paths, overlay, { removeComments: true, emitDeclarationOnly: true });

  const declarations: Surface["declarations"] = {};
  const { diagnostics } = program.emit(undefined, (path, text) => {
    declarations[relative(root, path).replaceAll("\\", "/")] = withJsImports(text)
      .split("\n").map((line) => line.trim()).filter(Boolean);
  });
  if (diagnostics.length > 0) {
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  }

  const checker = program.getTypeChecker();
  const names = paths.flatMap((path) => {
    const file = program.getSourceFile(path)!;
    const module = relative(root, path).split(/[\\/]/)[1];
    return [
      ...errorCodes(file).map((code) => `code ${module} ${code}`),
      ...optionLists(file, checker).map((option) => `option ${option}`),
    ];
  });
  names.push(...await commandLine());
  return { exports: subpaths(), names: [...new Set(names)].sort(), declarations };
}
