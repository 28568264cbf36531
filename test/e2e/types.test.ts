import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { installed } from "../../tools/project.ts";
import { runProcess } from "../support/processes.ts";

const FILES = ["test/flow/types.ts", "test/resilience/types.ts", "test/project/types.ts"];

test("types are inferred from declarations, and misuse does not compile", async () => {
  const { code, stderr } = await runProcess([installed("deno"), "check", ...FILES]);
  assertEquals(code, 0, stderr);
});
