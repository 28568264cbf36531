import { checkOneOf } from "../../internal/mod.ts";
import { barcodeOf, lineOf } from "../codes/barcode.ts";
import { BANRISUL } from "./banks/banrisul.ts";
import { BB } from "./banks/bb.ts";
import { BRADESCO } from "./banks/bradesco.ts";
import { CAIXA } from "./banks/caixa.ts";
import { ITAU } from "./banks/itau.ts";
import { SANTANDER } from "./banks/santander.ts";
import { SICOOB } from "./banks/sicoob.ts";
import { SICREDI } from "./banks/sicredi.ts";
import { Account, checkDigits, checkTitle } from "./inputs.ts";
import type { Issuer, Numbering } from "./issuer.ts";
import type { BoletoAccount, BoletoTitle, IssuingBank } from "./types.ts";

/** The numbers of a boleto. */
export interface IssuedBoleto {
  /** The three digits of the bank. */
  bank: IssuingBank;
  /** The title's number with no zeros in front, as the titles of a return have it. */
  number: string;
  /** The nosso número with the bank's prefix and zeros, and without its check digit. */
  nossoNumero: string;
  /** Its check digit. Banrisul has two, and Banco do Brasil none after 17 digits. */
  nossoNumeroDigit: string;
  /** The nosso número as the boleto shows it. */
  printedNossoNumero: string;
  /** The 44 digits. */
  barcode: string;
  /** The linha digitável, spaced as it is printed. */
  digitableLine: string;
  /** `YYYY-MM-DD`. */
  dueDate: string;
  /** The face value. */
  amountCents: number;
}

const ISSUERS: Record<IssuingBank, Issuer> = {
  "001": BB,
  "033": SANTANDER,
  "041": BANRISUL,
  "104": CAIXA,
  "237": BRADESCO,
  "341": ITAU,
  "748": SICREDI,
  "756": SICOOB,
};

export function issuerOf({ given }: Account): Issuer {
  return ISSUERS[
    checkOneOf("account.bank", given.bank, Object.keys(ISSUERS).sort()) as IssuingBank
  ];
}

/** A title's nosso número, and the bare number in it. */
export function numberingOf(
  account: Account,
  { number }: BoletoTitle,
  path: string,
): Numbering & { number: string } {
  const digits = (width: number): string => checkDigits(`${path}.number`, number, width);
  const numbering = issuerOf(account).numbering(account, digits, path);
  const bare = `${number}`.replace(/^0+/, "");
  if (bare !== "") return { ...numbering, number: bare };
  // To a bank, zeros mean that it is to choose the number.
  throw new RangeError(`${path}.number must be above zero`);
}

/**
 * Works out a boleto's nosso número, barcode and linha digitável. It can be paid only once the
 * bank has registered it, which `writeRemittance` asks for.
 *
 * @throws A `TypeError` or a `RangeError` that names the value which is missing or does not fit.
 * @example
 * ```ts
 * import { issueBoleto } from "@keelson/kit/cnab/issue";
 *
 * const company = { name: "Loja", taxId: "11222333000181", agency: "0810", account: "53678" };
 * const title = { number: 1, amountCents: 5000, dueDate: "2027-01-15" };
 * console.log(issueBoleto({ bank: "341", ...company }, title).digitableLine);
 * ```
 */
export function issueBoleto(
  account: BoletoAccount,
  title: Pick<BoletoTitle, "number" | "amountCents" | "dueDate"> & Partial<BoletoTitle>,
): IssuedBoleto {
  const checked = new Account(account);
  const whole = checkTitle("title", title as BoletoTitle);
  const { dueDate, amountCents } = whole;
  const numbering = numberingOf(checked, whole, "title");
  const freeField = issuerOf(checked).freeField(checked, numbering, whole);
  const barcode = barcodeOf(account.bank, dueDate, amountCents, freeField);
  return {
    bank: account.bank,
    number: numbering.number,
    nossoNumero: numbering.nossoNumero,
    nossoNumeroDigit: numbering.digit,
    printedNossoNumero: numbering.printed,
    barcode,
    digitableLine: lineOf(barcode),
    dueDate,
    amountCents,
  };
}
