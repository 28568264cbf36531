import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { ContentGuard, toolPolicy } from "../../src/contentguard/mod.ts";
import { KeelsonError } from "../../src/core/mod.ts";
import { having, page } from "./support.ts";

const saved = JSON.parse(readFileSync(new URL("fixtures/saved-v1.json", import.meta.url), "utf8"));

test("a guard saved in version 1 judges as it did, and is saved the same", async () => {
  const act = { args: { value: { origins: ["trusted"], fromTools: ["find"] } } };
  const guard = ContentGuard.restore(saved, { stages: [toolPolicy({ tools: { act } })] });
  const verdicts = [];
  for (const value of ["josé@shop.example", "ord_71", "ord_9"]) {
    verdicts.push((await guard.check({ tool: "act", args: { value } })).verdict);
  }
  assertEquals(verdicts, ["allow", "allow", "deny"]);
  assertEquals([guard.dropped, guard.find("c5").hits[0].name], [1, "override-instructions"]);
  assertEquals(guard.save(), saved);
  assertEquals(guard.ingest(page("")).id, "c6");
});

test("a restored guard remembers that it has read untrusted text, even under smaller limits", async () => {
  const text = JSON.stringify(having(["An ordinary page."]).save());
  const guard = ContentGuard.restore(JSON.parse(text), { maxCharacters: 5 });
  assertEquals([guard.dropped, (await guard.check({ tool: "bash" })).verdict], [1, "deny"]);
});

test("anything else is refused, and never taken for an empty guard", () => {
  const [first] = saved.contents;
  const damaged = [{ dropped: null }, { issued: 3 }, { contents: [null] }, {
    contents: [first, first],
  }, { contents: [{ ...first, trust: "yes" }] }];
  for (
    const value of [
      undefined,
      {},
      JSON.stringify(saved),
      ...damaged.map((change) => ({ ...saved, ...change })),
    ]
  ) {
    assertEquals(assertThrows(() => ContentGuard.restore(value)).code, "CONTENT_STATE_FORMAT");
  }
  assertThrows(() => ContentGuard.restore({ ...saved, v: 2 }), KeelsonError, "newer release");
});
