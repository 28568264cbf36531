// A real return of Itaú, its titles repeated to 24 MB, read with the built-in layout.
import { Buffer } from "node:buffer";
import { existsSync, readFileSync } from "node:fs";
import { parse } from "@evologi/fixed-width";
import { parseCnab } from "../src/cnab/mod.ts";
import { realData } from "../test/support/needs.ts";
import { compare } from "./support/compare.ts";

const COUNT = 60_000;
const SAMPLE = realData("cnab", "341-400-ret.ret");

function largeReturn() {
  const [header, ...titles] = readFileSync(SAMPLE, "latin1").trimEnd().split(/\r?\n/);
  const trailer = titles.pop();
  const put = (line, column, width, value) =>
    line.slice(0, column - 1) + `${value}`.padStart(width, "0") + line.slice(column - 1 + width);
  const details = Array.from(
    { length: COUNT },
    (_, at) => put(titles[at % titles.length], 63, 8, at + 1),
  );
  const face = details.reduce((sum, line) => sum + Number(line.slice(152, 165)), 0);
  const lines = [header, ...details, put(put(trailer, 213, 8, COUNT), 221, 14, face)];
  return Buffer.from(
    lines.map((line, at) => `${put(line, 395, 6, at + 1)}\r\n`).join(""),
    "latin1",
  );
}

const isoDate = (text) =>
  Number(text) ? `20${text.slice(4)}-${text.slice(2, 4)}-${text.slice(0, 2)}` : null;
const FIELDS = {
  type: [1, 1],
  companyReference: [38, 62],
  nossoNumero: [63, 70],
  occurrenceCode: [109, 110],
  occurrenceDate: [111, 116, isoDate],
  documentNumber: [117, 126],
  dueDate: [147, 152, isoDate],
  faceCents: [153, 165, Number],
  feeCents: [176, 188, Number],
  rebateCents: [228, 240, Number],
  discountCents: [241, 253, Number],
  paidCents: [254, 266, Number],
  interestCents: [267, 279, Number],
  creditDate: [296, 301, isoDate],
  payerName: [325, 354],
  reasons: [378, 385],
};
const peerOptions = {
  eol: "\r\n",
  encoding: "latin1",
  trim: "right",
  allowLongerLines: true,
  fields: Object.entries(FIELDS).map(([property, [start, end, cast]]) => {
    return { property, column: start, width: end - start + 1, cast };
  }),
};

function digest(titles) {
  let sum = 0;
  for (const one of titles) {
    sum += one.faceCents + one.paidCents + one.feeCents + one.nossoNumero.length;
    sum += one.occurrenceDate.charCodeAt(9) + one.payerName.length;
  }
  return sum;
}

if (existsSync(SAMPLE)) {
  const bytes = largeReturn();
  await compare({
    name: "CNAB titles, 24 MB of Itaú's CNAB 400, with their events",
    operations: COUNT,
    ours: async () => digest((await parseCnab(bytes)).titles),
    peers: {
      "@evologi/fixed-width": () =>
        digest(parse(bytes, peerOptions).filter(({ type }) => type === "1")),
    },
  });
} else console.log("Skipped: no real CNAB files (set KEELSON_DATA)");
