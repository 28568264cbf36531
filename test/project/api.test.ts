import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { Command, Option } from "commander";
import { brokenPromises } from "../../tools/api.ts";
import { breakingChanges } from "../../tools/api/compare.ts";
import { usesOf } from "../../tools/api/flags.ts";
import { currentSurface } from "../../tools/api/surface.ts";
import { root } from "../../tools/project.ts";

const read = (path) => readFileSync(join(root, path), "utf8");
const release = JSON.parse(read("test/project/fixtures/releases/8e3aa88.json"));

function edited(text, from, to) {
  const changed = text.replace(from, to);
  assertNotEquals(changed, text, `${from} is not there to change`);
  return changed;
}

/** What the check says of the release with these edits to its declarations. */
function reportOn(edits) {
  const declarations = { ...release.declarations };
  for (const [file, from, to] of edits) {
    const path = `src/${file}.d.ts`;
    declarations[path] = edited(declarations[path].join("\n"), from, to).split("\n");
  }
  return breakingChanges(release, { ...release, declarations });
}

test("the source keeps every promise of the release", async () => {
  assertEquals(brokenPromises(await currentSurface()), []);
});

// deno-fmt-ignore
const BREAKS = [
  ["auth/next", "next: unknown, fallback?: string", "fallback: string, next?: unknown", "safeNext(next) has moved"],
  ["auth/tokens", "leeway?: Duration", "leeway: number", "TokensOptions.leeway is now required"],
  ["auth/tokens", "lifetime?: Duration", "lifetime?: number", "TokensOptions.lifetime was string"],
  ["auth/sessions", ' | "none"', "", 'SessionsOptions.sameSite lost "none"'],
  ["ipguard/guard", "unban(address: string): boolean", "unban(address: string): Promise<void>", "Guard.unban() was"],
  ["ipguard/guard", "[Symbol.asyncDispose](): Promise<void>;", "", "Guard.[Symbol.asyncDispose] is gone"],
  ["ipguard/guard", "permaBan(address: string)", "permaBan(address: string, why: string)", "Guard.permaBan needs more arguments"],
  ["resilience/circuit", "from: CircuitState;", "", "onStateChange(change).from is gone"],
  ["auth/csrf", "maxBytes?: number;", "", "CsrfOptions.maxBytes is gone"],
  ["auth/csrf", "csrfToken(context: Context): string", "csrfToken(context: Context): string | undefined", "csrfToken() can now be undefined"],
  ["core/clock", "interface Clock {", "interface Clock { tick(): void;", "Clock.tick is new, and required"],
  ["cidr/mod", /export \{ CidrMap .*/, "", "./cidr no longer exports CidrMap"],
];
let report;
for (const [, , , wanted] of BREAKS) {
  test(`a breaking change is reported: ${wanted}`, () => {
    report ??= reportOn(BREAKS);
    assert(report.some((line) => line.includes(wanted)), report.join("\n"));
  });
}

test("a new member, option, choice, parameter or export passes", () => {
  // deno-fmt-ignore
  assertEquals(reportOn([
    ["ipguard/guard", "unban(address: string): boolean;", "unban(address: string, all?: boolean): boolean; pardon(): void;"],
    ["auth/tokens", "leeway?: Duration;", "leeway?: Duration | bigint; nonce?: string;"],
    ["auth/sessions", ' | "none"', ' | "none" | "unset"'],
    ["resilience/circuit", "from: CircuitState;", "from: CircuitState; reason: string;"],
    ["cidr/mod", /$/, "\nexport declare const MORE: number;"],
  ]), []);
});

test("a renamed error code and an option dropped at run time are reported", async () => {
  const edit = (path, from, to) => ({ [path]: edited(read(path), from, to) });
  const current = await currentSurface({
    ...edit("src/auth/tokens.ts", '"TOKEN_EXPIRED"', '"TOKEN_STALE"'),
    ...edit("src/auth/csrf.ts", /(checkOptions\("csrf".*), "maxBytes"/, "$1"),
  });
  assertEquals(brokenPromises(current), [
    "code auth TOKEN_EXPIRED is gone",
    "option csrf: maxBytes is gone",
  ]);
});

test("a command that takes less than before loses a line", () => {
  const uses = (argument, ...options) => [
    ...usesOf(
      "x",
      options.reduce((it, next) => it.addOption(next), new Command().argument(argument)),
    ),
  ];
  const format = (...choices) => new Option("--format <name>").choices(choices);
  const now = uses("<file>", new Option("--quiet <level>"), format("a"));
  assertEquals(
    uses("[file]", new Option("-q, --quiet"), format("a", "b")).filter((use) => !now.includes(use)),
    ["command x with 0 arguments", "flag x -q", "flag x --quiet", "flag x --format b"],
  );
});
