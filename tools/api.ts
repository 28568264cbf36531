// Lists the public API in docs/api.txt. Running it adds new names, and refuses to drop an old one.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import ts from "typescript";
import { COMMANDS } from "../src/cli/commands.ts";
import { root, subpaths } from "./project.ts";

/** Each export or command, with its members, options, choices or flags. */
export type Listing = Map<string, string[]>;

const FILE = join(root, "docs/api.txt");
const HEADING = "# Every public name. None of them is ever removed. `deno task api` adds new ones.";

function isPublic(member: ts.Symbol): boolean {
  const declaration = member.declarations?.[0];
  return declaration !== undefined && /^[a-z]/i.test(member.name) &&
    !declaration.getSourceFile().fileName.slice(root.length).includes("node_modules") &&
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
}

function membersOf(checker: ts.TypeChecker, symbol: ts.Symbol): string[] {
  const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
  const names = types.flatMap((type) => type.isUnion() ? type.types : [type]).flatMap((type) =>
    type.isStringLiteral()
      ? [JSON.stringify(type.value)]
      : type.getProperties().filter(isPublic).map(({ name }) => name)
  );
  return [...new Set(names)].sort();
}

function* exportedNames(): Generator<[string, string[]]> {
  const entries = Object.entries(subpaths());
  const program = ts.createProgram(entries.map(([, file]) => join(root, file)), {
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    strict: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  for (const [subpath, file] of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(root, file))!)!;
    for (const exported of checker.getExportsOfModule(module)) {
      const symbol = exported.flags & ts.SymbolFlags.Alias
        ? checker.getAliasedSymbol(exported)
        : exported;
      // The root only gathers other subpaths, which list the members.
      yield [`${subpath} ${exported.name}`, subpath === "." ? [] : membersOf(checker, symbol)];
    }
  }
}

function* flagsOf(path: string, command: Command): Generator<[string, string[]]> {
  yield [
    path,
    command.options.flatMap(({ short, long }) => [short ?? [], long ?? []].flat()).sort(),
  ];
  for (const child of command.commands) yield* flagsOf(`${path} ${child.name()}`, child);
}

/** What the source offers now. */
export async function currentApi(): Promise<Listing> {
  const entries = [...exportedNames()];
  for (const { name, load } of COMMANDS) {
    const command = new Command(name);
    (await load())(command, []);
    entries.push(...flagsOf(`keelson ${name}`, command));
  }
  return new Map(entries.sort(([a], [b]) => a < b ? -1 : 1));
}

/** What the committed file promises. */
export function listedApi(): Listing {
  const lines = existsSync(FILE) ? readFileSync(FILE, "utf8").trim().split(/\r?\n/).slice(1) : [];
  return new Map(lines.map((line) => {
    const [, name, members] = /^(.*?)(?:: (.*))?$/.exec(line)!;
    return [name, members?.split(", ") ?? []];
  }));
}

/** The names that `wanted` has and `offered` lacks. */
export function missingFrom(offered: Listing, wanted: Listing): string[] {
  return [...wanted].flatMap(([name, members]) =>
    offered.has(name)
      ? members.filter((member) => !offered.get(name)!.includes(member)).map((member) =>
        `${name}: ${member}`
      )
      : [name]
  );
}

if (import.meta.main) {
  const current = await currentApi();
  const lost = missingFrom(current, listedApi());
  if (lost.length > 0) {
    throw new Error(`These names were released, and must stay:\n${lost.join("\n")}`);
  }
  const lines = [...current].map(([name, members]) =>
    members.length ? `${name}: ${members.join(", ")}` : name
  );
  writeFileSync(FILE, [HEADING, ...lines, ""].join("\n"));
}
