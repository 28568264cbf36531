import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { KeelsonError, provideWasm } from "../../src/core/mod.ts";
import { coreLabel, instantiate, loadCore } from "../../src/internal/mod.ts";

const compiled = (name) =>
  new WebAssembly.Module(readFileSync(new URL(`../../src/${name}/core.wasm`, import.meta.url)));

test("provideWasm refuses another core, and bytes that are not compiled", () => {
  for (const wrong of [compiled("cidr"), new Uint8Array(8), "core.wasm"]) {
    assertThrows(() => provideWasm({ cnab: wrong }), TypeError, "src/cnab/core.wasm");
  }
});

test("a provided core is used only by the version that it was built for", () => {
  const histogram = compiled("histogram");
  provideWasm({ histogram });
  assertEquals(loadCore(coreLabel(histogram), "AAAA").available(), true);
  const stale = loadCore("histogram 0000000000000000", "AAAA");
  assertThrows(() => instantiate(stale), KeelsonError, "from another version");
});
