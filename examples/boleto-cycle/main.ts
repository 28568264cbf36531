// The life of three invoices: issue their boletos, remit them, read the return and reconcile.
// Run it with `deno run -A main.ts` or `bun main.ts`. With a path after that, it saves a boleto there.
import { writeFileSync } from "node:fs";
import process from "node:process";
import { formatReais, parseCnab } from "@keelson/kit/cnab";
import {
  type BoletoAccount,
  type BoletoTitle,
  issueBoleto,
  writeRemittance,
} from "@keelson/kit/cnab/issue";
import { describeTitle } from "@keelson/kit/cnab/meanings";
import { renderBoleto } from "@keelson/kit/cnab/print";
import { answer } from "./bank.ts";

const account: BoletoAccount = {
  bank: "237",
  name: "Padaria Exemplo Ltda",
  taxId: "11.222.333/0001-81",
  agency: "1172",
  account: "403005",
  accountDigit: "2",
  agreement: "4567890",
};

const titles: BoletoTitle[] = [15_000, 8_990, 42_000].map((amountCents, at) => ({
  number: 1001 + at,
  amountCents,
  issueDate: "2027-01-04",
  dueDate: "2027-01-15",
  finePercent: 2,
  payer: {
    name: `Cliente de Exemplo Nº ${at + 1}`,
    taxId: "111.444.777-35",
    address: "Praça da Sé, 100",
    cep: "01001-000",
    city: "São Paulo",
    state: "SP",
  },
}));

// 1. Issue. The ledger is keyed by `number`, which the return's titles have too.
const ledger = new Map<string | null, string>();
for (const title of titles) {
  const { number, digitableLine } = issueBoleto(account, title);
  ledger.set(number, "issued");
  console.log(`Boleto ${number}: ${digitableLine}`);
}
if (process.argv[2]) writeFileSync(process.argv[2], renderBoleto(account, titles[0]));

// 2. Remit, and 3. read what comes back.
const remittance = writeRemittance(account, titles, { fileNumber: 1, fit: true });
const file = await parseCnab(await answer(remittance));
const error = file.problems.find(({ severity }) => severity === "error");
if (error) throw new Error(`Line ${error.line} of the return: ${error.message}`);

// 4. Reconcile.
for (const title of file.titles) {
  const { occurrence, reasons } = describeTitle(file, title);
  if (!ledger.has(title.number)) console.log(`Line ${title.line} is of a boleto that is not ours`);
  else if (title.event === "paid") {
    const [gross, net] = [title.grossCents!, title.netCents!].map(formatReais);
    ledger.set(title.number, `paid R$ ${gross}, of which R$ ${net} is ours`);
  } else if (title.event === "refused") {
    ledger.set(title.number, `${occurrence.text}: ${reasons.map(({ text }) => text).join(", ")}`);
  } else ledger.set(title.number, title.event ?? `code ${occurrence.code}`);
}
for (const [number, state] of ledger) console.log(`Invoice ${number}: ${state}`);
