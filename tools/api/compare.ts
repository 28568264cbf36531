import { join } from "node:path";
import ts from "typescript";
import { programOf } from "../compiler.ts";
import { root } from "../project.ts";
import type { Surface } from "./surface.ts";
import { TypeComparer } from "./types.ts";

const TYPE = ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias;

/** No such file is written. It stands under the root so that its imports find node_modules. */
function pathOf(side: string, file: string): string {
  return join(root, ".api", side, file.replace(/(\.d)?\.ts$/, ".d.ts"));
}

function brokenDeclarations(released: Surface, current: Surface): string[] {
  const overlay = new Map(
    Object.entries({ released, current }).flatMap(([side, { declarations }]) =>
      Object.entries(declarations).map(([file, lines]) => [pathOf(side, file), lines.join("\n")])
    ),
  );
  const program = programOf([...overlay.keys()], overlay);
  const checker = program.getTypeChecker();
  const exportsOf = (side: string, file: string): Map<string, ts.Symbol> => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(pathOf(side, file))!)!;
    return new Map(
      checker.getExportsOfModule(module).map((it) => [
        it.name,
        it.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(it) : it,
      ]),
    );
  };

  const comparer = new TypeComparer(checker);
  const types: [before: ts.Symbol, after: ts.Symbol][] = [];
  const found = Object.entries(released.exports).flatMap(([subpath, file]) => {
    if (!current.exports[subpath]) return [`${subpath} is gone`];
    const offered = exportsOf("current", current.exports[subpath]);
    return [...exportsOf("released", file)].flatMap(([name, before]) => {
      const after = offered.get(name);
      const lost = [TYPE, ts.SymbolFlags.Value].some((kind) =>
        before.flags & kind && !(after && after.flags & kind)
      );
      if (!after || lost) return [`${subpath} no longer exports ${name}`];
      if (before.flags & TYPE) types.push([before, after]);
      if (!(before.flags & ts.SymbolFlags.Value)) return [];
      const [old, now] = [before, after].map((symbol) => checker.getTypeOfSymbol(symbol));
      return comparer.compare(old, now, "out", name);
    });
  });
  found.push(...comparer.breaksInNamedTypes());
  // The values that use a type tell its direction. One that none of them uses is only read.
  for (const [before, after] of types) {
    if (!comparer.met(before)) comparer.declared(before, after, "out");
  }
  return [...found, ...comparer.breaksInNamedTypes()];
}

/** A code may move into a helper that modules share, and an unnamed list of options may get a name. */
function stillHas(names: Set<string>, name: string): boolean {
  const [, code] = /^code \S+ (.*)/.exec(name) ?? [];
  if (code) return ["internal", "core"].some((module) => names.has(`code ${module} ${code}`));
  const [, option] = /^option \*(: .*)/.exec(name) ?? [];
  return option !== undefined && [...names].some((other) => other.endsWith(option));
}

/** Each way in which a program written for `released` could fail on `current`. */
export function breakingChanges(released: Surface, current: Surface): string[] {
  const names = new Set(current.names);
  const lost = released.names.filter((name) => !names.has(name) && !stillHas(names, name));
  const found = [...brokenDeclarations(released, current), ...lost.map((it) => `${it} is gone`)];
  return [...new Set(found)];
}
