import process from "node:process";
import { type Command, Option } from "commander";
import { type CnabFile, type CnabIdentity, type CnabTitle, parseCnab } from "../cnab/mod.ts";
import { alignColumns, checkOneOf } from "../internal/mod.ts";
import { csvLine } from "./csv.ts";
import { inputChunks } from "./input.ts";
import { paint, print, printError, printJson, printWarning } from "./terminal.ts";

interface Flags extends Partial<Omit<CnabIdentity, "format">> {
  format?: string;
  json?: boolean;
  csv?: boolean;
  kind?: string;
  all?: boolean;
  strict?: boolean;
}

const MAX_SHOWN = 20;
const CSV_LINES_A_WRITE = 1000;

/** Cents as Brazilians write reais, without passing through a double. */
function reais(cents: number | bigint | null): string {
  if (cents === null) return "";
  const digits = `${cents}`.padStart(3, "0");
  return `${digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, ".")},${digits.slice(-2)}`;
}

function sum(amounts: (number | bigint | null)[]): string {
  return `R$ ${reais(amounts.reduce<bigint>((total, cents) => total + BigInt(cents ?? 0), 0n))}`;
}

function titleTotals(titles: CnabTitle[]): string[][] {
  if (titles.length === 0) return [];
  const settled = titles.filter((title) => title.settled);
  const paid = titles[0].settled === null
    ? "not known, as this bank's occurrence codes are not"
    : `${settled.length}, for which payers paid ${sum(settled.map((title) => title.grossCents))}`;
  return [
    ["Titles", `${titles.length}, with a face value of ${sum(titles.map((one) => one.faceCents))}`],
    ["Settled", paid],
    ["Fees", sum(titles.map((title) => title.feeCents))],
  ];
}

function detailTotals({ details }: CnabFile): string[][] {
  const groups = Map.groupBy(
    details.flatMap((detail): { label: string; cents: number | bigint | null }[] => {
      if (detail.kind === "A") return [{ label: "Transfers", cents: detail.amountCents }];
      if (detail.kind === "J") return [{ label: "Boleto payments", cents: detail.paidCents }];
      if (detail.kind === "P") return [{ label: "Boletos", cents: detail.faceCents }];
      if (detail.kind !== "E") return [];
      return [{ label: detail.sign === "D" ? "Debits" : "Credits", cents: detail.amountCents }];
    }),
    ({ label }) => label,
  );
  return Array.from(groups, ([label, items]) => {
    return [label, `${items.length}, for ${sum(items.map(({ cents }) => cents))}`];
  });
}

function titleTable(titles: CnabTitle[]): string {
  const rows = titles.map((title) => [
    title.line,
    title.nossoNumero,
    title.occurrenceCode + (title.settled ? " settled" : ""),
    title.occurrenceDate ?? "",
    ...[title.faceCents, title.paidCents, title.feeCents].map(reais),
    title.payerName ?? "",
  ]);
  const heads = ["Line", "Nosso número", "Occurrence", "Date", "Face", "Paid", "Fee", "Payer"];
  return alignColumns([heads, ...rows], [0, 4, 5, 6]);
}

function summary(file: CnabFile, shown: number): string {
  const { layout, titles, problems, header } = file;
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
    ...titleTotals(titles),
    ...detailTotals(file),
    ["Problems", `${problems.length || "none"}`],
  ]);
  const listed = problems.slice(0, shown)
    .map(({ line, severity, message }) => [`line ${line}`, severity, message]);
  return [
    `${paint("bold", layout.name)}\n${facts}`,
    titles.length > 0 && titleTable(titles.slice(0, shown)) + more(titles),
    problems.length > 0 && alignColumns(listed) + more(problems),
  ].filter(Boolean).join("\n\n");
}

async function printCsv(file: CnabFile, kind: string | undefined): Promise<void> {
  const kinds = ["raw", ...file.layout.kinds.map(({ name }) => name)];
  if (kind !== undefined) checkOneOf("--kind", kind, kinds);
  const rows: object[] = kind
    ? file.records.filter((record) => record.kind === kind)
    : file.titles.length > 0
    ? file.titles
    : file.details;
  const columns = new Set(["line"]);
  for (const row of rows) for (const name in row) columns.add(name);
  const names = [...columns];
  await print(csvLine(names));
  for (let at = 0; at < rows.length; at += CSV_LINES_A_WRITE) {
    const some = rows.slice(at, at + CSV_LINES_A_WRITE) as Record<string, unknown>[];
    await print(some.map((row) => csvLine(names.map((name) => row[name]))).join("\n"));
  }
}

async function run(path: string, flags: Flags): Promise<void> {
  const { bank, direction, service, json, csv } = flags;
  const format = flags.format === undefined ? undefined : Number(flags.format) as 240 | 400;
  const file = await parseCnab(inputChunks(path), { format, bank, direction, service });
  const { layout, records: _, details, batches, problems, ...rest } = file;
  if (csv || flags.kind) {
    for (const { line, message } of problems) printWarning(`${path}:${line}: ${message}`);
    await printCsv(file, flags.kind);
  } else if (json) {
    const body = file.format === 240 ? { batches } : { details };
    await printJson({ layout: layout.name, ...rest, ...body, problems });
  } else {
    await print(summary(file, flags.all ? Infinity : MAX_SHOWN));
  }
  const fatal = problems.find(({ code }) => flags.strict || code === "CUT_SHORT");
  if (!fatal) return;
  printError(`${path}:${fatal.line}: ${fatal.message}`);
  process.exitCode = 2;
}

/** Adds `keelson cnab`. */
export function define(command: Command): void {
  const choice = (flags: string, choices: string[]): Option =>
    new Option(flags, "use this, and not what is detected").choices(choices);
  command
    .argument("<file>", "a CNAB file, or - for standard input")
    .option("--json", "print every record and title as JSON")
    .addOption(new Option("--csv", "print the titles, or else the details").conflicts("json"))
    .addOption(new Option("--kind <name>", "print CSV of one kind, such as A").conflicts("json"))
    .option("--all", `list more than the first ${MAX_SHOWN} titles and problems`)
    .option("--strict", "exit with 2 on any problem, and not only on a file cut short")
    .addOption(choice("--format <columns>", ["240", "400"]))
    .option("--bank <code>", "use this bank's layout, such as 341")
    .addOption(choice("--direction <name>", ["remessa", "retorno"]))
    .addOption(choice("--service <name>", ["cobranca", "pagamento", "extrato"]))
    .action(run);
}
