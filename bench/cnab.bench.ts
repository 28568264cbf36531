import { Buffer } from "node:buffer";
import { parse } from "@evologi/fixed-width";
import { openCnab, parseCnab, parseCnabColumns } from "../src/cnab/mod.ts";
import { FIELDS, layout, transfers } from "./support/cnab-file.ts";
import { compare } from "./support/compare.ts";

const COUNT = 100_000;
const bytes = transfers(COUNT);
const buffer = Buffer.from(bytes.buffer);

const isoDate = (text) => `${text.slice(4)}-${text.slice(2, 4)}-${text.slice(0, 2)}`;
const CASTS = { integer: Number, cents: Number, date: isoDate };
const peerOptions = {
  eol: "\r\n",
  encoding: "latin1",
  trim: "right",
  allowLongerLines: true,
  fields: [
    { property: "type", column: 8, width: 1 },
    ...Object.entries(FIELDS).map(([property, [start, end, type]]) => {
      return { property, column: start, width: end - start + 1, cast: CASTS[type] };
    }),
  ],
};
const peerRecords = () => parse(buffer, peerOptions).filter(({ type }) => type === "3");

/** Written for this one layout. It checks digits and finds line ends, and nothing else. */
function plainRecords() {
  const number = (at, end) => {
    let value = 0;
    for (; at < end; at++) {
      const digit = bytes[at] - 48;
      if (digit >>> 0 > 9) return null;
      value = value * 10 + digit;
    }
    return value;
  };
  const text = (at, end) => {
    while (end > at && bytes[end - 1] === 32) end--;
    return buffer.latin1Slice(at, end);
  };
  const records = [];
  for (let at = 0; at < bytes.length; at = buffer.indexOf(10, at) + 1) {
    if (bytes[at + 7] !== 51) continue;
    records.push({
      sequence: number(at + 8, at + 13),
      bank: number(at + 20, at + 23),
      agency: number(at + 23, at + 28),
      account: number(at + 29, at + 41),
      payee: text(at + 43, at + 73),
      reference: text(at + 73, at + 93),
      paymentDate: isoDate(text(at + 93, at + 101)),
      amountCents: number(at + 119, at + 134),
      actualDate: isoDate(text(at + 154, at + 162)),
      actualCents: number(at + 162, at + 177),
    });
  }
  return records;
}

function readEveryField(records) {
  let sum = 0;
  for (const one of records) {
    sum += one.sequence + one.bank + one.agency + one.account + one.amountCents + one.actualCents;
    sum += one.payee.length + one.reference.length;
    sum += one.paymentDate.charCodeAt(9) + one.actualDate.charCodeAt(9);
  }
  return sum;
}

await compare({
  name: "CNAB records, 24 MB, every field read",
  operations: COUNT,
  ours: async () => readEveryField((await parseCnab(bytes, { layout })).details),
  peers: {
    "@evologi/fixed-width": () => readEveryField(peerRecords()),
    "plain JS on bytes": () => readEveryField(plainRecords()),
  },
});

function total({ amountCents }) {
  let sum = 0;
  for (let at = 0; at < amountCents.length; at++) sum += amountCents[at];
  return sum;
}

const peers = {
  "@evologi/fixed-width": () => peerRecords().reduce((sum, one) => sum + one.amountCents, 0),
};
const copy = new Uint8Array(bytes.length);

await compare({
  name: "CNAB columns, 24 MB, ten columns a block at a time",
  operations: COUNT,
  ours: async () => {
    let sum = 0;
    for await (const table of (await openCnab(bytes, { layout })).tables()) {
      sum += total(table.columns);
    }
    return sum;
  },
  peers,
  limits: { "a bare copy, into memory in use": () => copy.set(bytes) },
});

await compare({
  name: "CNAB columns, 24 MB, ten whole columns in new arrays",
  operations: COUNT,
  ours: async () => total((await parseCnabColumns(bytes, { layout })).tables.A.columns),
  peers,
  limits: { "a bare copy, into new memory": () => bytes.slice() },
});
