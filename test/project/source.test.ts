import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertEquals, assertThrows } from "@std/assert";
import { ownSource, sourceOf } from "../../src/cli/source.ts";
import { VERSION } from "../../src/cli/version.ts";
import { tempFolder } from "../support/processes.ts";

// The JSR names are those that `npx jsr add` writes.
const SOURCES = [
  ["jsr:", `npm:@jsr/keelson__kit@^${VERSION}`, `jsr:@keelson/kit@^${VERSION}`],
  ["jsr:@keelson/kit", `npm:@jsr/keelson__kit@^${VERSION}`, `jsr:@keelson/kit@^${VERSION}`],
  ["jsr:@keelson/kit@1.2.3", "npm:@jsr/keelson__kit@1.2.3", "jsr:@keelson/kit@1.2.3"],
  ["jsr:@fork/kit@^2", "npm:@jsr/fork__kit@^2", "jsr:@fork/kit@^2"],
  ["npm:", `^${VERSION}`, undefined],
  ["npm:@keelson/kit@~1.2.3", "~1.2.3", undefined],
  ["npm:@keelson/kit@latest", "latest", undefined],
  ["npm:@fork/kit@2.0.0-rc.1", "npm:@fork/kit@2.0.0-rc.1", undefined],
];
for (const [from, dependency, jsr] of SOURCES) {
  test(`--from ${from} depends on ${dependency}`, () => {
    const source = sourceOf(from);
    assertEquals([source.dependency, source.jsr], [dependency, jsr]);
    assertEquals(source.npmrc.startsWith("@jsr:registry="), jsr !== undefined);
  });
}

test("a misspelt registry source is refused with the right form", () => {
  assertThrows(() => sourceOf("jsr:keelson kit"), Error, "should look like jsr:@keelson/kit@");
});

/** The dependency that a copy installed in a project with this one writes into a new project. */
function handedOn(dependency, { name = "@keelson/kit", built = "dist/" } = {}) {
  using folder = tempFolder();
  const files = {
    "kit.tgz": {},
    "package.json": { devDependencies: { "@keelson/kit": dependency } },
    "node_modules/@keelson/kit/package.json": { name },
  };
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder.path, path)), { recursive: true });
    writeFileSync(join(folder.path, path), JSON.stringify(content));
  }
  const module = join(folder.path, `node_modules/@keelson/kit/${built}src/cli/source.js`);
  return ownSource(pathToFileURL(module).href).dependency.replace(folder.path, "PROJECT");
}

test("an installed command hands on the source that it came from", () => {
  assertEquals(handedOn("^0.0.1"), `^${VERSION}`);
  assertEquals(handedOn("file:kit.tgz"), "file:PROJECT/kit.tgz");
  assertEquals(handedOn("github:keelson/kit#main"), "github:keelson/kit#main");
  assertEquals(
    handedOn("npm:@jsr/keelson__kit@^0.0.1", { name: "@jsr/keelson__kit", built: "" }),
    `npm:@jsr/keelson__kit@^${VERSION}`,
  );
});
