// Files put together column by column, as the manuals give them, and not by our own writer.
import { overwrite } from "./support.ts";

export const n = (value, width) => `${value}`.padStart(width, "0");

/** A record from `{ first column: text }`. The rest is blanks. */
export const row = (width, parts) =>
  Object.entries(parts).reduce((line, [at, text]) => overwrite(line, +at, text), " ".repeat(width));

/** One batch, with right counts. `open` is columns 9-16 of its header. */
export function cnab240(bank, direction, open, details, { header, batch, trailer } = {}) {
  const count = open[0] === "E"
    ? { 171: n(details.length + 2, 6) }
    : { 18: n(details.length + 2, 6) };
  return [
    { 1: `${bank}00000`, 73: "EMPRESA EXEMPLO", 143: `${direction}01102026`, ...header },
    { 1: `${bank}00011${open}`, ...batch },
    ...details.map((parts, at) => ({ 1: `${bank}00013${n(at + 1, 5)}`, ...parts })),
    { 1: `${bank}00015`, ...count, ...trailer },
    { 1: `${bank}99999`, 18: `000001${n(details.length + 4, 6)}` },
  ].map((parts) => row(240, parts) + "\r\n").join("");
}

export function cnab400(bank, direction, details, { header, trailer } = {}) {
  const open = direction === 1 ? "01REMESSA" : "02RETORNO";
  return [{ 1: `${open}01COBRANCA`, 77: bank, ...header }, ...details, { 1: "9", ...trailer }]
    .map((parts, at) => row(400, { ...parts, 395: n(at + 1, 6) }) + "\r\n").join("");
}

/** The T and U of one event, in FEBRABAN's columns. */
export const event = (code, { face = 100, paid = face, net = paid, fee = 0, t, u } = {}) => [
  { 14: `T ${code}`, 82: n(face, 15), 199: n(fee, 15), ...t },
  { 14: `U ${code}`, 78: n(paid, 15) + n(net, 15), ...u },
];

/** A title of CNAB 400, in the columns that most banks share. */
export const title400 = (code, more) => ({ 1: "1", 109: code, 153: n(100, 13), ...more });

/** A transfer. `movement` is columns 15-17. */
export const transfer = (cents, occurrences = "", movement = "000") => ({
  14: `A${movement}01823701234 0000000567890 FULANO DE TAL`,
  74: "NF 7",
  94: "05102026BRL",
  120: n(cents, 15),
  231: occurrences,
});

export const sum = (cents) => ({ 24: n(cents, 18) });

/** Some columns of a line, both counted from 1. */
export const columnsOf = (bytes, line, start, end) =>
  String.fromCharCode(...bytes).split("\r\n")[line - 1].slice(start - 1, end);
