import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { currentApi, listedApi, missingFrom } from "../../tools/api.ts";

test("the public API matches its listing", async () => {
  const [current, listed] = [await currentApi(), listedApi()];
  assertEquals(missingFrom(current, listed), [], "These names were released, and must stay");
  assertEquals(missingFrom(listed, current), [], "These names are new: run deno task api");
});

test("a lost export and a lost member are both noticed", () => {
  const before = new Map([["./a One", ["x", "y"]], ["./a Two", []]]);
  assertEquals(missingFrom(new Map([["./a One", ["x", "z"]]]), before), ["./a One: y", "./a Two"]);
});
