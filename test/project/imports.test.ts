import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import ts from "typescript";
import { files, root, subpaths } from "../../tools/project.ts";

const LAYERS = [
  ["internal"],
  ["core"],
  [
    "cidr",
    "histogram",
    "cnab",
    "loadgen",
    "resilience",
    "store",
    "decision",
    "telemetry",
    "config",
  ],
  ["arbiter", "web", "db", "redis"],
  ["ipguard", "rest", "provider", "jobs", "auth", "views"],
  ["flow", "middleware", "aws", "contentguard", "load", "serve", "mail"],
  ["app"],
  ["sim"],
  ["cli"],
];

const moduleOf = (path) => path.split("/")[1];
const layerOf = (path) => LAYERS.findIndex((layer) => layer.includes(moduleOf(path)));
const read = (path) => readFileSync(join(root, path), "utf8");

/** What a file imports. `erased` marks `import type`, which leaves nothing at run time. */
function importsOf(path, text = read(path)) {
  const found = [];
  const add = ({ text }, erased) =>
    found.push({ target: text[0] === "." ? posix.join(posix.dirname(path), text) : text, erased });
  const visit = (node) => {
    if (node.moduleSpecifier) {
      add(node.moduleSpecifier, node.isTypeOnly || node.importClause?.isTypeOnly);
    }
    const dynamic = node.expression?.kind === ts.SyntaxKind.ImportKeyword && node.arguments?.[0];
    if (dynamic && ts.isStringLiteral(dynamic)) add(dynamic, false);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest));
  return found;
}

function offences(path, text) {
  if (layerOf(path) < 0) return [`${path} is in a module that has no layer`];
  return importsOf(path, text).flatMap(({ target }) => {
    if (target.startsWith("@keelson/")) return [`${path} imports ${target}, not a relative path`];
    if (!target.startsWith("src/") || moduleOf(target) === moduleOf(path)) return [];
    if (layerOf(target) >= layerOf(path)) {
      return [`${path} imports ${target}, which is not under it`];
    }
    return target.endsWith("/mod.ts") ? [] : [`${path} imports ${target}, which is not a mod.ts`];
  });
}

/** Every file and package that loading `entry` loads. */
function loadedBy(entry) {
  const loaded = new Set([entry]);
  for (const path of loaded) {
    if (!/\.tsx?$/.test(path) || !existsSync(join(root, path))) continue;
    for (const { target, erased } of importsOf(path)) if (!erased) loaded.add(target);
  }
  return [...loaded];
}

test("a module imports only from the layers under it, through mod.ts", () => {
  assertEquals(files("src/**/*.{ts,tsx}").flatMap((path) => offences(path)), []);
});

test("the layer check names each offending import", () => {
  const text = `import "../db/mod.ts"; export * from "../core/clock.ts"; import "../core/mod.ts";`;
  assertEquals(offences("src/web/x.ts", text), [
    "src/web/x.ts imports src/db/mod.ts, which is not under it",
    "src/web/x.ts imports src/core/clock.ts, which is not a mod.ts",
  ]);
});

test("node: modules stay in serve, cli and subpaths of their own", () => {
  const portable = Object.entries(subpaths()).filter(([name]) =>
    !/^\.\/(serve|cli|.*\/.*)$/.test(name)
  );
  const found = portable.flatMap(([name, file]) =>
    loadedBy(file.slice(2))
      .filter((target) => target.startsWith("node:") && target !== "node:async_hooks")
      .map((target) => `${name} loads ${target}`)
  );
  assertEquals(found, []);
});

test("ipguard, web and flow load no node: module, CEL, SQL, or WASM but the trie", () => {
  const heavy = /^node:|cel|kysely|^src\/db\/|^src\/(?!cidr\/).*\/wasm\.gen\.ts$/;
  for (const name of ["ipguard", "web", "flow"]) {
    const loaded = loadedBy(`src/${name}/mod.ts`).filter((target) =>
      !/^src\/(flow|web|ipguard)\//.test(target)
    );
    assertEquals(loaded.filter((target) => heavy.test(target)), [], name);
  }
});

/** One path around each circle of imports among `paths`, those of types included. */
function circles(paths, targetsOf) {
  const [found, done] = [[], new Set()];
  const visit = (path, trail) => {
    if (trail.includes(path)) found.push([...trail.slice(trail.indexOf(path)), path].join(" > "));
    if (trail.includes(path) || done.has(path) || !paths.includes(path)) return;
    for (const target of new Set(targetsOf(path))) visit(target, [...trail, path]);
    done.add(path);
  };
  for (const path of paths) visit(path, []);
  return found;
}

test("no files import each other in a circle", () => {
  // AssemblyScript leaves the extension out.
  const targetsOf = (path) =>
    importsOf(path).map(({ target }) => target.replace(/(\.ts)?$/, ".ts"));
  assertEquals(circles(files("{src,wasm}/**/*.ts"), targetsOf), []);
});

test("the circle check names the way round", () => {
  const imports = { a: ["b", "d"], b: ["c"], c: ["a", "d"], d: [] };
  assertEquals(circles(Object.keys(imports), (path) => imports[path]), ["a > b > c > a"]);
});
