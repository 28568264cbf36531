import { builtInLayout, writeCnab } from "../../src/cnab/mod.ts";

export const latin1 = (bytes) => Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
export const toLatin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
export const linesOf = (bytes) => latin1(bytes).split("\r\n").slice(0, -1);
export const fileOf = (lines) => toLatin1(lines.join("\r\n") + "\r\n");
export const codes = ({ problems }) => problems.map(({ code, line }) => `${code} ${line}`);

/** The line with `text` written over it from a column on. */
export const overwrite = (line, column, text) =>
  line.slice(0, column - 1) + text + line.slice(column - 1 + text.length);

/** A CNAB 240 collection return, with every second title settled. */
export function return240(count = 3, bank = "756") {
  const details = Array.from({ length: count }, (_, at) => {
    const occurrenceCode = at % 2 === 0 ? "06" : "02";
    const faceCents = 10_000 + at;
    return [
      { kind: "T", occurrenceCode, nossoNumero: `${at + 1}`, faceCents, payerName: "JOÃO AÇAÍ" },
      { kind: "U", occurrenceCode, paidCents: faceCents + 7, occurrenceDate: "2026-03-02" },
    ];
  }).flat();
  return writeCnab(builtInLayout({ format: 240, bank }), {
    header: { kind: "fileHeader", company: "AÇÚCAR LTDA", date: "2026-03-03" },
    batches: [{ header: { kind: "collectionHeader" }, details }],
  });
}

/** A CNAB 400 return with the given titles. */
export function return400(bank, titles = [{}, {}]) {
  const common = { kind: "title", occurrenceCode: "06", faceCents: 4000, paidCents: 3790 };
  return writeCnab(builtInLayout({ format: 400, bank }), {
    header: { serviceName: "COBRANÇA", date: "2026-03-03" },
    details: titles.map((title) => title.kind === "raw" ? title : { ...common, ...title }),
  });
}

export async function* inChunks(bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    yield bytes.slice(at, at += sizes[turn % sizes.length]);
  }
}
