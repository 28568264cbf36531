import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { installed } from "../../tools/project.ts";
import { runProcess } from "../support/processes.ts";

test("a flow's state, a body and a rule's input are inferred, and misuse does not compile", async () => {
  const { code, stderr } = await runProcess([installed("deno"), "check", "test/flow/types.ts"]);
  assertEquals(code, 0, stderr);
});
