// What `keelson cnab` shows to people.
import { describePayment, describeTitle, explainLine } from "../cnab/meanings/mod.ts";
import { type AllBuiltInRecords, type CnabFile, formatReais } from "../cnab/mod.ts";
import { alignColumns } from "../internal/mod.ts";
import { paint } from "./terminal.ts";

export type BankFile = CnabFile<AllBuiltInRecords>;
type Cents = number | bigint | null;
type Row = (string | number)[];

const PAYMENT_LABELS = {
  transfer: "Transfers",
  pix: "Pix",
  boleto: "Boleto payments",
  bill: "Bills",
  tax: "Taxes",
};
/** The movements that register a boleto. CrediSIS left the column blank before 2017. */
const REGISTERING = ["01", "71", ""];
const WIDEST_COLUMNS = 60;

function reais(cents: Cents): string {
  return cents === null ? "" : formatReais(cents);
}

function sum(amounts: Cents[]): string {
  return `R$ ${reais(amounts.reduce<bigint>((total, cents) => total + BigInt(cents ?? 0), 0n))}`;
}

function words(meanings: { code: string; text: string | null }[]): string {
  return meanings.map(({ code, text }) => [code, text].filter(Boolean).join(" ")).join("; ");
}

function titleTotals({ titles }: BankFile): Row[] {
  if (titles.length === 0) return [];
  const settled = titles.filter((title) => title.settled);
  const unknown = titles.filter((title) => title.settled === null).length;
  const paid = unknown === titles.length
    ? "not known, as this bank's occurrence codes are not"
    : `${settled.length}, for which payers paid ${sum(settled.map((title) => title.grossCents))}` +
      (unknown > 0 ? `, and ${unknown} with a code that is not known` : "");
  const fees = titles.map((title) => title.feeCents);
  const events = Array.from(Map.groupBy(titles, ({ event }) => event ?? "unknown"))
    .map(([event, some]) => `${event}: ${some.length}`);
  return [
    ["Titles", `${titles.length}, with a face value of ${sum(titles.map((one) => one.faceCents))}`],
    ["Events", events.join(", ")],
    ["Settled", paid],
    ["Fees", fees.every((fee) => fee === null) ? "not known" : sum(fees)],
  ];
}

/** Money by what it is and, for a payment, where it stands. No row mixes two statuses. */
function otherTotals({ details, payments, entries }: BankFile): Row[] {
  const amounts: [label: string, cents: Cents][] = [];
  for (const { kind, status, paidCents, amountCents } of payments) {
    const label = PAYMENT_LABELS[kind] + (status === "requested" ? "" : `, ${status}`);
    amounts.push([label, paidCents ?? amountCents]);
  }
  for (const detail of details) {
    if (detail.kind === "G") amounts.push(["Boletos to pay", detail.faceCents]);
    if ((detail.kind !== "P" && detail.kind !== "boleto") || !("faceCents" in detail)) continue;
    const label = REGISTERING.includes(detail.movement) ? "Boletos" : "Instructions on boletos";
    amounts.push([label, detail.faceCents]);
  }
  for (const { amountCents, future } of entries) {
    const cents = amountCents ?? 0n;
    const label = amountCents === null ? "Unreadable entries" : cents < 0n ? "Debits" : "Credits";
    amounts.push([label + (future ? ", future" : ""), cents < 0n ? -cents : cents]);
  }
  return Array.from(Map.groupBy(amounts, ([label]) => label), ([label, items]) => {
    return [label, `${items.length}, for ${sum(items.map(([, cents]) => cents))}`];
  });
}

function titleTable(file: BankFile, shown: number): string {
  const rows = file.titles.slice(0, shown).map((title) => {
    const { occurrence, reasons } = describeTitle(file, title);
    return [
      title.line,
      title.nossoNumero,
      title.occurrenceCode + (title.settled ? " settled" : ""),
      title.occurrenceDate ?? "",
      ...[title.faceCents, title.paidCents, title.feeCents].map(reais),
      title.payerName ?? "",
      [occurrence.text, words(reasons)].filter(Boolean).join(": "),
    ];
  });
  const heads = ["Line", "Nosso número", "Occurrence", "Date", "Face", "Paid", "Fee", "Payer"];
  return alignColumns([[...heads, "Meaning"], ...rows], [0, 4, 5, 6]);
}

function paymentTable(file: BankFile, shown: number): string {
  const rows = file.payments.slice(0, shown).map((payment) => [
    payment.line,
    payment.kind,
    payment.status,
    payment.paidDate ?? payment.date ?? "",
    reais(payment.paidCents ?? payment.amountCents),
    payment.payeeName ?? "",
    words(describePayment(file, payment)),
  ]);
  const heads = ["Line", "Kind", "Status", "Date", "Amount", "Payee", "Reasons"];
  return alignColumns([heads, ...rows], [0, 4]);
}

function entryTable({ entries }: BankFile, shown: number): string {
  const rows = entries.slice(0, shown).map(({ line, date, amountCents, description, future }) => {
    return [line, date ?? "", reais(amountCents), description + (future ? " (future)" : "")];
  });
  return alignColumns([["Line", "Date", "Amount", "Description"], ...rows], [0, 2]);
}

/** The file's totals, and the first `shown` rows of each of its tables. */
export function summary(file: BankFile, shown: number): string {
  const { layout, titles, payments, entries, problems, header } = file;
  const counts = Object.entries(file.counts).map(([code, count]) => `${code}: ${count}`);
  const more = (items: unknown[]): string =>
    items.length > shown ? `\n… and ${items.length - shown} more, which --all shows` : "";
  const facts = alignColumns([
    ["Bank", file.bank],
    [
      "File",
      [file.direction, file.service, header?.date, file.encoding].filter(Boolean).join(", "),
    ],
    ["Company", header?.company ?? ""],
    ["Records", `${file.records.length} (${counts.join(", ")})`],
    ...titleTotals(file),
    ...otherTotals(file),
    ["Problems", `${problems.length || "none"}`],
  ]);
  const listed = problems.slice(0, shown)
    .map(({ line, severity, message }) => [`line ${line}`, severity, message]);
  return [
    `${paint("bold", layout.name)}\n${facts}`,
    titles.length > 0 && titleTable(file, shown) + more(titles),
    payments.length > 0 && paymentTable(file, shown) + more(payments),
    entries.length > 0 && entryTable(file, shown) + more(entries),
    problems.length > 0 && alignColumns(listed) + more(problems),
  ].filter(Boolean).join("\n\n");
}

/** One line column by column, with its problems. */
export function lineReport(file: BankFile, line: number): string {
  const { kind, description, columns } = explainLine(file, line);
  const rows = columns.flatMap(({ start, end, field, raw, value, meaning }) => {
    const text = raw.trimEnd();
    const read = field?.endsWith("Cents") ? reais(value as Cents) : `${value ?? ""}`;
    const said = [read !== text && read, meaning].filter(Boolean).join(": ");
    // Long text goes on over further rows, and so does not widen the table.
    const [first = "", ...rest] = text.match(new RegExp(`.{1,${WIDEST_COLUMNS}}`, "gs")) ?? [];
    return [
      [start === end ? start : `${start}-${end}`, field ?? "", first || "(blank)", said],
      ...rest.map((part) => ["", "", part]),
    ];
  });
  const problems = file.problems.filter((problem) => problem.line === line)
    .map(({ severity, message }) => [severity, message]);
  const title = paint("bold", `Line ${line}: ${[kind, description].filter(Boolean).join(". ")}`);
  const table = alignColumns([["Columns", "Field", "Text", "Meaning"], ...rows]);
  return [`${title}\n${table}`, alignColumns(problems)].filter(Boolean).join("\n\n");
}
