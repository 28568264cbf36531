import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import ts from "typescript";
import { errorCodes } from "../../tools/api/names.ts";
import { files, root } from "../../tools/project.ts";

const read = (path) => readFileSync(join(root, path), "utf8");

const sources = files("src/**/*.ts").map((path) => ({ path, text: read(path) }));

/** The codes in the first column of the page's tables. */
const listed = read("docs/troubleshooting.md").match(/^\| `[A-Z_]+`[^|]*/gm)
  .flatMap((cell) => cell.match(/[A-Z_]+/g));

test("the troubleshooting page has a row for every code that the source raises", () => {
  const raised = sources.flatMap(({ path, text }) =>
    errorCodes(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true))
  );
  assert(raised.includes("TIMEOUT"), "The search for codes finds none");
  assertEquals([...new Set(raised)].filter((code) => !listed.includes(code)), []);
});

test("the troubleshooting page lists no code that the source lacks", () => {
  const isInSource = (code) => sources.some(({ text }) => text.includes(`"${code}"`));
  assertEquals(listed.filter((code) => !isInSource(code)), []);
});
