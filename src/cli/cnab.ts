import process from "node:process";
import { type Command, Option } from "commander";
import { describePayment, describeTitle } from "../cnab/meanings/mod.ts";
import { type CnabIdentity, parseCnab } from "../cnab/mod.ts";
import { checkInteger, checkOneOf } from "../internal/mod.ts";
import { type BankFile, lineReport, summary } from "./cnab-report.ts";
import { csvLine } from "./csv.ts";
import { inputChunks } from "./input.ts";
import { print, printError, printJson, printWarning } from "./terminal.ts";

interface Flags extends Partial<Omit<CnabIdentity, "format">> {
  format?: string;
  json?: boolean;
  csv?: boolean;
  kind?: string;
  decode?: "default" | "all";
  line?: string;
  all?: boolean;
  strict?: boolean;
}

const MAX_SHOWN = 20;
const CSV_LINES_A_WRITE = 1000;

const VIEWS = ["titles", "payments", "entries"] as const;

/** The titles and payments, each with the bank's words for its codes. */
function described(file: BankFile): Pick<BankFile, "titles" | "payments"> {
  const words = (meanings: { code: string; text: string | null }[]): string[] =>
    meanings.map(({ code, text }) => text ?? code);
  return {
    titles: file.titles.map((title) => {
      const { occurrence, reasons } = describeTitle(file, title);
      return { ...title, occurrenceText: occurrence.text, reasonTexts: words(reasons) };
    }),
    payments: file.payments.map((payment) => {
      return { ...payment, reasonTexts: words(describePayment(file, payment)) };
    }),
  };
}

function rowsOf(file: BankFile, kind: string | undefined): object[] {
  if (kind === undefined) return file.titles.length > 0 ? rowsOf(file, "titles") : file.details;
  const kinds = new Set(["raw", ...file.layout.kinds.map(({ name }) => name), ...VIEWS]);
  checkOneOf("--kind", kind, [...kinds]);
  if (kind === "entries") return file.entries;
  if (kind === "payments") return described(file).payments;
  if (kind !== "titles") return file.records.filter((record) => record.kind === kind);
  return described(file).titles.map(({ pix, ...title }) => ({
    ...title,
    pixUrl: pix?.url,
    pixKey: pix?.key,
    pixTransactionId: pix?.transactionId,
    pixCode: pix?.code,
  }));
}

async function printCsv(rows: object[]): Promise<void> {
  const cell = (value: unknown): unknown => Array.isArray(value) ? value.join(" | ") : value;
  const columns = new Set(["line"]);
  for (const row of rows) for (const name in row) columns.add(name);
  const names = [...columns];
  await print(csvLine(names));
  for (let at = 0; at < rows.length; at += CSV_LINES_A_WRITE) {
    const some = rows.slice(at, at + CSV_LINES_A_WRITE) as Record<string, unknown>[];
    await print(some.map((row) => csvLine(names.map((name) => cell(row[name])))).join("\n"));
  }
}

async function run(path: string, flags: Flags): Promise<void> {
  const { bank, direction, service, json, csv } = flags;
  const format = flags.format === undefined ? undefined : Number(flags.format) as 240 | 400;
  // Programs read the records of --json, --csv and --kind raw, which therefore stay raw.
  const forPrograms = flags.kind ? flags.kind === "raw" : json || csv;
  const decode = flags.decode ?? (forPrograms ? "default" : "all");
  const options = { format, bank, direction, service, decode: decode as "all" };
  const file = await parseCnab(inputChunks(path), options);
  const { layout, records: _, details, batches, problems, ...rest } = file;
  if (flags.line !== undefined) {
    await print(lineReport(file, checkInteger("--line", Number(flags.line), { min: 1 })));
  } else if (csv || flags.kind) {
    for (const { line, message } of problems) printWarning(`${path}:${line}: ${message}`);
    await printCsv(rowsOf(file, flags.kind));
  } else if (json) {
    const body = file.format === 240 ? { batches } : { details };
    await printJson({ layout: layout.name, ...rest, ...described(file), ...body, problems });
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
    .option("--json", "print every record, title, payment and entry as JSON")
    .addOption(new Option("--csv", "print the titles, or else the details").conflicts("json"))
    .addOption(
      new Option("--kind <name>", "print CSV of one kind, such as A, or of payments or entries")
        .conflicts("json"),
    )
    .addOption(
      new Option("--line <number>", "explain one line, column by column").conflicts([
        "json",
        "csv",
        "kind",
      ]),
    )
    .addOption(
      new Option("--decode <which>", "with all, --json and --csv decode O, N, Y and others")
        .choices(["default", "all"]),
    )
    .option("--all", `list more than the first ${MAX_SHOWN} rows of each table`)
    .option("--strict", "exit with 2 on any problem, and not only on a file cut short")
    .addOption(choice("--format <columns>", ["240", "400"]))
    .option("--bank <code>", "use this bank's layout, such as 341")
    .addOption(choice("--direction <name>", ["remessa", "retorno"]))
    .addOption(choice("--service <name>", ["cobranca", "pagamento", "extrato"]))
    .action(run);
}
