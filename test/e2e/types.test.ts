import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { files, installed } from "../../tools/project.ts";
import { runProcess } from "../support/processes.ts";

const FILES = files("test/*/{types,*.types}.ts");

test("types are inferred from declarations, and misuse does not compile", async () => {
  const { code, stderr } = await runProcess([installed("deno"), "check", ...FILES]);
  assertEquals(code, 0, stderr);
});
