import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";

const NAMES = [
  /(?:[cC]ounter|durationHistogram)\(\s*"([a-z_.]+)"/g,
  /(?:super|Error|Failure)(?:<\w+>)?\(\s*"([A-Z_]{5,})"/g,
  /^ {2}\| "([A-Z_]{5,})"/gm,
  /"((?:aws|cloud|db|http|rpc|server|url)\.[a-z\d_.]+)":/g,
];

for (
  const module of ["arbiter", "aws", "contentguard", "provider", "resilience", "rest", "serve"]
) {
  test(`the manual names each code, metric and attribute of ${module}`, () => {
    const manual = [module, "telemetry"].map((page) => readFileSync(`docs/${page}.md`, "utf8"))
      .join("");
    const source = readdirSync(`src/${module}`, { recursive: true }).filter((file) =>
      file.endsWith(".ts")
    )
      .map((file) => readFileSync(`src/${module}/${file}`, "utf8")).join("");
    const names = NAMES.flatMap((pattern) =>
      Array.from(source.matchAll(pattern), ([, name]) => name)
    );
    assert(names.length > 3);
    assertEquals(names.filter((name) => !manual.includes(`\`${name}\``)), []);
  });
}
