import { checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import { BANK_NAMES } from "../banks/banks.ts";
import { formatReais } from "../codes/reais.ts";
import { checkTaxId, formatTaxId, type TaxId } from "../codes/tax-id.ts";
import { issueBoleto, issuerOf } from "../issue/boleto.ts";
import { Account, checkWholeTitle } from "../issue/inputs.ts";
import type { BoletoAccount, BoletoTitle } from "../issue/types.ts";
import type { CnabPix } from "../views/titles.ts";
import { barcodeSvg, qrSvg } from "./pictures.ts";
import { pixCodeOf } from "./pix.ts";
import { STYLE } from "./style.ts";

/** Options for {@linkcode renderBoleto}. */
export interface RenderBoletoOptions {
  /** Its Pix charge: the copy-and-paste text, or the `pix` of the title that registered it. */
  pix?: string | Partial<CnabPix> | null;
  /** Lines to print after those on the discount, fine, interest and protest. */
  instructions?: readonly string[];
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** One box of the form. All text reaches the page through here, or is digits. */
function box(classes: string, label: string, text = ""): string {
  return `<div class="${classes}"><dt>${label}</dt><dd>${escape(text)}</dd></div>`;
}

function day(date: string): string {
  return date.split("-").reverse().join("/");
}

function party(name: string, taxId: TaxId, address?: string): string {
  const first = `${name} - ${taxId.type === "1" ? "CPF" : "CNPJ"} ${formatTaxId(taxId)}`;
  return address ? `${first}\n${address}` : first;
}

/** What the remittance asks the bank to charge, in words. */
function chargesOf(title: BoletoTitle): string[] {
  const { discount, finePercent, dailyInterestCents, monthlyInterestPercent, protestDays } = title;
  const percent = (rate: number): string => `${formatReais(Math.round(rate * 100))}%`;
  const late = "Após o vencimento,";
  return [
    discount && `Até ${day(discount.until)}, desconto de R$ ${formatReais(discount.cents)}.`,
    finePercent && `${late} multa de ${percent(finePercent)}.`,
    dailyInterestCents && `${late} juros de R$ ${formatReais(dailyInterestCents)} ao dia.`,
    monthlyInterestPercent && `${late} juros de ${percent(monthlyInterestPercent)} ao mês.`,
    protestDays && `Sujeito a protesto ${protestDays} dias após o vencimento.`,
  ].filter((line) => typeof line === "string");
}

function pixPart(code: string | undefined): string {
  if (code === undefined) return "";
  return `<div class="pix">${qrSvg(code)}<p><b>Pague com Pix</b><br>${escape(code)}</p></div>`;
}

/**
 * A boleto as one HTML page to print on A4: the payer's receipt, and the ficha de compensação. It
 * has no script, and loads nothing.
 *
 * @throws A `TypeError` or a `RangeError` that names the value which is missing or wrong.
 */
export function renderBoleto(
  account: BoletoAccount,
  title: BoletoTitle,
  options: RenderBoletoOptions = {},
): string {
  const known = ["pix", "instructions"] as const;
  const { pix = null, instructions = [] } = checkOptions("renderBoleto", options, known);
  if (!Array.isArray(instructions) || instructions.some((line) => typeof line !== "string")) {
    throw new TypeError(mustBe("instructions", "an array of strings", instructions));
  }
  const checked = new Account(account);
  const issuer = issuerOf(checked);
  const { payer, issueDate, dueDate, amountCents } = checkWholeTitle("title", title);
  const boleto = issueBoleto(account, title);
  const { beneficiary, portfolio } = issuer.printed(checked);
  const cep = payer.cep.replace(/(?=...$)/, "-");
  const address = [payer.address, payer.district, `${payer.city}/${payer.state}`, `CEP ${cep}`]
    .filter(Boolean).join(" - ");
  const company = party(checkText("account.name", account.name), checked.taxId(), account.address);

  const header = `<header><span>${BANK_NAMES[account.bank]}</span>` +
    `<span class="code">${account.bank}-${issuer.digit}</span>` +
    `<span class="line">${boleto.digitableLine}</span></header>`;
  const due = box("side", "Vencimento", day(dueDate));
  const amount = box("side", "(=) Valor do documento", amountCents ? formatReais(amountCents) : "");
  const numbers = [
    box("w12", "Beneficiário", company),
    box("side", "Agência / Código do beneficiário", beneficiary),
    box("w2", "Data do documento", day(issueDate)),
    box("w3", "Número do documento", `${title.documentNumber ?? boleto.number}`),
    box("w2", "Espécie doc.", title.species ?? "DM"),
    box("w2", "Aceite", "N"),
    box("w3", "Data do processamento", day(issueDate)),
    box("side", "Nosso número", boleto.printedNossoNumero),
  ].join("");
  const payerText = party(payer.name, checkTaxId("title.payer.taxId", payer.taxId), address);
  const receipt = [numbers, box("w12 two", "Pagador", payerText), due, amount];
  const slip = [
    box("w12", "Local de pagamento", "Pagável em qualquer banco"),
    due,
    numbers,
    box("w2", "Uso do banco"),
    box("w2", "Carteira", portfolio),
    box("w2", "Espécie", "R$"),
    box("w3", "Quantidade"),
    box("w3", "Valor"),
    amount,
    box(
      "w12 three",
      "Instruções (texto de responsabilidade do beneficiário)",
      [...chargesOf(title), ...instructions].join("\n"),
    ),
    box("side", "(-) Desconto / Abatimento"),
    box("side", "(+) Juros / Multa"),
    box("side", "(=) Valor cobrado"),
    box("w13", "Pagador", payerText),
  ];
  return `<!doctype html>
<html lang="pt-BR">
<head>
<meta charset="utf-8">
<title>Boleto ${boleto.printedNossoNumero}</title>
<style>${STYLE}</style>
</head>
<body>
<section>${header}<dl>${receipt.join("")}</dl>
<footer><p>Recibo do Pagador</p><p>Autenticação mecânica</p></footer>
${pixPart(pixCodeOf(pix, account))}</section>
<section>${header}<dl>${slip.join("")}</dl>
<footer>${barcodeSvg(boleto.barcode)}<p>Autenticação mecânica - Ficha de Compensação</p></footer>
</section>
</body>
</html>
`;
}
