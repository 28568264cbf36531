import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { decodeBase64, decodeHex, encodeBase64, encodeHex } from "../../src/internal/mod.ts";

test("base64 and hex agree with Buffer, for every byte and at every padding", () => {
  for (const length of [0, 1, 2, 3, 256, 200_000]) {
    const bytes = Uint8Array.from({ length }, (_, at) => at * 7);
    const [base64, hex] = ["base64", "hex"].map((name) => Buffer.from(bytes).toString(name));
    assertEquals([encodeBase64(bytes), encodeHex(bytes)], [base64, hex]);
    assertEquals(decodeBase64(base64), bytes);
    assertEquals(decodeBase64(base64.replaceAll("=", "")), bytes);
    assertEquals(decodeHex(hex.toUpperCase()), bytes);
  }
});

test("text that is not base64 or hex is a SyntaxError", () => {
  for (const text of ["A", "AA-_", "AA=A"]) assertThrows(() => decodeBase64(text), SyntaxError);
  for (const text of ["a", "0g", " a"]) assertThrows(() => decodeHex(text), SyntaxError);
});
