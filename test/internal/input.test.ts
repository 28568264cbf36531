import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import {
  abortable,
  decodeText,
  printable,
  readAtMost,
  splitLines,
} from "../../src/internal/mod.ts";

test("text is the same however it was saved", () => {
  const text = "# São Paulo\n10.0.0.0/8\n";
  for (const marked of [text, `\uFEFF${text}`]) {
    const utf16 = () => Buffer.from(marked, "utf16le");
    for (const saved of [marked, Buffer.from(marked), utf16(), utf16().swap16()]) {
      assertEquals(decodeText(saved), text);
    }
  }
  assertEquals(decodeText(Buffer.from(text, "latin1")), text);
  assertEquals(decodeText(new ArrayBuffer(0)), "");
  assertEquals(splitLines("a\r\nb\rc\n\nd"), ["a", "b", "c", "", "d"]);
});

test("control characters cannot reach a terminal", () => {
  assertEquals(printable("é\x1b[2J\r\x9b"), "é\\x1b[2J\\x0d\\x9b");
});

test("readAtMost takes exactly the limit, and cancels an endless stream", async () => {
  assertEquals(await readAtMost(new Response("abc").body, 3), new Uint8Array([97, 98, 99]));
  let cancelled = false;
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(new Uint8Array(10)),
    cancel: () => void (cancelled = true),
  });
  assertEquals([await readAtMost(endless, 25), cancelled], [undefined, true]);
});

test("abortable gives way to its signal", async () => {
  assertEquals(await abortable(Promise.resolve(1), new AbortController().signal), 1);
  await assertRejects(
    () => abortable(Promise.resolve(1), AbortSignal.abort(new Error("gone"))),
    Error,
    "gone",
  );
});
