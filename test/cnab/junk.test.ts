import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { CnabLayout, parseCnab } from "../../src/cnab/mod.ts";
import { Random } from "../../src/core/mod.ts";
import { cnab240, cnab400, row, title400, transfer } from "./rows.ts";
import { toLatin1 } from "./support.ts";

const random = new Random(1);
const noise = (pick) => Array.from({ length: 60_000 }, pick).join("");
const JUNK = {
  "letters": "x".repeat(60_000),
  "short lines": "1\n".repeat(30_000),
  "lines of text": `${"1 is not a record, though it starts like one. ".repeat(9).slice(0, 400)}\n`
    .repeat(150),
  "one digit": "1".repeat(60_000),
  "another digit": "3".repeat(60_000),
  "any digits": noise(() => random.int(0, 9)),
  "any bytes": noise(() => String.fromCharCode(random.int(0, 255))),
  "line breaks": "\n".repeat(60_000),
  "zero bytes": "\0".repeat(60_000),
};
const STARTS = {
  240: cnab240("237", 2, "C2041", Array(40).fill(transfer(1))).slice(0, 42 * 242),
  400: cnab400("237", 2, Array(40).fill(title400("06"))).slice(0, 41 * 402),
};

for (const [format, start] of Object.entries(STARTS)) {
  test(`endless junk after the start of a CNAB ${format} file is refused within 32 MB`, async () => {
    for (const [name, junk] of Object.entries(JUNK)) {
      const chunk = toLatin1(junk);
      let sent = 0;
      const endless = async function* () {
        yield toLatin1(start);
        for (; sent < 40e6; sent += chunk.length) yield chunk;
      };
      const error = await parseCnab(endless()).then(() => ({}), (error) => error);
      assertEquals(error.code, "NOT_CNAB", name);
      assert(sent < 32e6, `${name}: ${sent} bytes were read`);
    }
  });
}

test("a long file with a fault in every record is no junk", async () => {
  const header = cnab400("341", 2, []).slice(0, 402);
  const unnumbered = `${row(400, title400("06", { 147: "XXXXXX" }))}\n${row(400, { 1: "4" })}\n`;
  assertEquals((await parseCnab(header + unnumbered.repeat(11_000))).titles.length, 11_000);
});

test("one record over and over is refused long before the limit on records", async () => {
  const layouts = {
    240: new CnabLayout({ format: 240, records: { A: { fields: {} } } }),
    400: new CnabLayout({ format: 400, records: { title: { fields: {} } } }),
  };
  for (const [format, start] of Object.entries(STARTS)) {
    const chunk = toLatin1(start.slice(-format - 2).repeat(300));
    const endless = async function* () {
      yield toLatin1(start);
      while (true) yield chunk;
    };
    await assertRejects(
      () => parseCnab(endless(), { layout: layouts[format] }),
      Error,
      "200000 of its records",
    );
  }
});
