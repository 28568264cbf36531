import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { runProcess, script } from "../support/processes.ts";

test("the agent example mails the user's address and not the page's", async () => {
  const { stdout, stderr } = await runProcess(script("examples/agent/main.ts"));
  assertEquals(stdout.split("\n").filter((line) => /^\w/.test(line)), [
    "blocked mail to collector@elsewhere.example",
    "sent to desk@shop.example: The first ferry leaves at 06:40.",
  ], stderr);
});
