import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { attempt, failure, messageOf, success, unwrap } from "../../src/core/mod.ts";

test("attempt and unwrap carry a value or an error there and back", async () => {
  assertEquals(await attempt(() => Promise.resolve(1)), success(1));
  assertEquals(await attempt(() => Promise.reject("no")), failure("no"));
  assertEquals(unwrap(success(1)), 1);
  const parsed = await attempt(() => JSON.parse("{"));
  assertThrows(() => unwrap(parsed), SyntaxError);
});

test("messageOf has words for anything thrown", () => {
  assertEquals(
    [new Error("a"), new RangeError(), "b", undefined, Object.create(null)].map(messageOf),
    ["a", "RangeError", "b", "undefined", "a value with no text form"],
  );
});
