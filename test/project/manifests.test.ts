import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { VERSION } from "../../src/cli/version.ts";
import { npmExport, root, subpaths } from "../../tools/project.ts";

const read = (name) => readFileSync(join(root, name), "utf8");
const [deno, jsr, npm] = ["deno.json", "jsr.json", "package.json"].map((name) =>
  JSON.parse(read(name))
);

test("the three export maps list the same subpaths (mend with: deno task exports)", () => {
  const expected = subpaths();
  assertEquals(deno.exports, expected);
  assertEquals(jsr.exports, expected);
  assertEquals(
    npm.exports,
    Object.fromEntries(Object.entries(expected).map(([name, file]) => [name, npmExport(file)])),
  );
});

test("the manifests and the command agree on the version", () => {
  assertEquals([deno.version, jsr.version, npm.version], [VERSION, VERSION, VERSION]);
});

test("lock files record no download address", () => {
  for (const name of ["package-lock.json", "bench/package-lock.json"]) {
    assertEquals(read(name).match(/"resolved": .*/g), null, name);
  }
});
