// Finds what a file is from its first lines.
import { decodeText, describeValue, splitLines } from "../../internal/mod.ts";
import type { CnabDirection, CnabFormat, CnabService } from "../declarations.ts";
import { notCnab } from "../problems.ts";
import { BANK, EXTENDED_WIDTH, SEGMENT_COLUMN, serviceOf, type Span } from "../standard.ts";
import { FULL_LIST, type Scanner } from "./core.ts";
import { compileRules } from "./rules.ts";

/** What a file is. */
export interface CnabIdentity {
  /** The width of its records. */
  format: CnabFormat;
  /** The three digits of its bank. */
  bank: string;
  /** Which way it goes. */
  direction: CnabDirection;
  /** The service of its first batch, if it has one and that is one of the three. */
  service: CnabService | undefined;
}

const SHORTEST_FIRST_LINE = 94;
const UNICRED = "136";
/** Columns 46-73: its nosso número ends where that of Banco do Brasil would start. */
const UNICRED_NUMBER = /^\d{17} {11}$/;
const SEGMENT_SERVICES: Record<CnabService, string> = {
  cobranca: "PQRSTU",
  pagamento: "AJNO",
  extrato: "E",
};

function looksLike400(line: string): boolean {
  return /^0[12] *(REMESSA|RETORNO|REM.?TST|TESTE)/i.test(line) ||
    /^\d.{393}000001/.test(line);
}

/** The width of the records, or an error that says why the input is no CNAB file. */
export function detectFormat(head: Uint8Array, expected: CnabFormat | undefined): CnabFormat {
  // An accent may be cut in two where the head ends, and would pass for Latin-1.
  const whole = head.subarray(0, head.findLastIndex((byte) => byte < 0x80) + 1);
  const lines = splitLines(decodeText(whole).replace(/[\cZ\uFEFF]/g, ""));
  const line = lines.find((text) => text.trim() !== "")?.normalize();
  if (line === undefined) throw notCnab(head.length === 0 ? "it is empty" : "it starts blank");

  const found = looksLike400(line) ? 400 : /^\d{7}[0-59]/.test(line) ? 240 : undefined;
  const isHeader = found === 400 || line.startsWith("00000", 3);
  const format = expected && !(found && isHeader) && /^\d/.test(line) ? expected : found;
  const fits = format === expected || isHeader || line.length === format;
  if (!format || !fits || line.length < SHORTEST_FIRST_LINE) {
    throw notCnab(`it starts with ${describeValue(line.slice(0, 40))}, which is no file header`);
  }
  if (expected && format !== expected && line.length !== expected) {
    throw notCnab(`CNAB ${expected} was asked for, and it starts with a CNAB ${format} header`);
  }
  const { length } = line.trimEnd();
  const otherWidth = length > EXTENDED_WIDTH && line.endsWith("000001") && length % format !== 0;
  if (otherWidth) throw notCnab(`its header has ${length} columns`);
  return expected ?? format;
}

/** Reads the bank, the direction and the service through the core, which knows what a column is. */
export function detectIdentity(
  scanner: Scanner,
  head: Uint8Array,
  format: CnabFormat,
): CnabIdentity {
  scanner.start(format, compileRules([]), false);
  const spans: Span[] = format === 240
    ? [[1, SEGMENT_COLUMN], BANK[240], [143, 143]]
    : [[1, 2], BANK[400], [80, 94], [46, 73]];
  const records: string[][] = [];
  for (const chunk of [head, undefined]) {
    for (const _ of scanner.feed(chunk)) {
      for (const row of scanner.list(FULL_LIST, "rows").subarray(0, 2)) {
        records.push(spans.map((span) => scanner.columns(row, span)));
      }
    }
  }
  const [[opening, bank, other]] = records;
  if (format === 400) {
    const direction = opening === "01" ? "remessa" : "retorno";
    // Unicred's returns carry the code of the bank that clears for it.
    const [type = "", , , number = ""] = records[1] ?? [];
    const isUnicred = /UNICRED/i.test(other) ||
      (bank === "001" && direction === "retorno" && type[0] === "1" && UNICRED_NUMBER.test(number));
    return { format, bank: isUnicred ? UNICRED : bank, direction, service: "cobranca" };
  }

  const [batchHeader = "", detail = ""] = ["1", "3"]
    .map((type) => records.find(([text]) => text[7] === type)?.[0]);
  const segment = detail[SEGMENT_COLUMN - 1] ?? "none";
  // Column 143 is wrong often enough that the segments have the last word.
  const sent = "PQ".includes(segment) || (other === "1" && !"TU".includes(segment));
  const service = serviceOf(batchHeader) ??
    (Object.keys(SEGMENT_SERVICES) as CnabService[])
      .find((name) => SEGMENT_SERVICES[name].includes(segment));
  return { format, bank, direction: sent ? "remessa" : "retorno", service };
}
