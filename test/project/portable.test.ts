import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { files, root } from "../../tools/project.ts";

/** The lines of code, outside `except`, that match. */
function linesWith(pattern, except) {
  return files("src/**/*.ts").filter((path) => !except.test(path)).flatMap((path) =>
    readFileSync(join(root, path), "utf8").split("\n")
      .filter((line) => !/^\s*(\/?\*|\/\/)/.test(line) && pattern.test(line))
      .map((line) => `${path}: ${line.trim()}`)
  );
}

// The suite runs on Node 24, which has most of these.
test("the source uses nothing that Node 22 lacks", () => {
  const newer =
    /\.(to|from|setFrom)(Hex|Base64)\(|Promise\.try|RegExp\.escape|Error\.isError|DisposableStack|URLPattern|Float16Array|sumPrecise|getOrInsert|Temporal\./;
  assertEquals(linesWith(newer, /^src\/(internal\/bytes\.ts|cli\/)/), []);
});

test("the source uses no part of hono that works only with its own copy", () => {
  const ownCopy =
    /from "hono\/(route|request|aws-lambda)"|instanceof (HTTPException|Hono|Context)\b/;
  assertEquals(linesWith(ownCopy, /^src\/cli\/scaffold\//), []);
});
