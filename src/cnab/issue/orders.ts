// The payments that a company orders, and the records of each.
import { checkBoolean, checkInteger, checkKeys, checkText, mustBe } from "../../internal/mod.ts";
import { checkDay } from "../codes/days.ts";
import { parseBoleto, type ParsedBoleto } from "../codes/parse.ts";
import { checkTaxId, isTaxId, type TaxId } from "../codes/tax-id.ts";
import { KeelsonError, messageOf } from "../../core/mod.ts";
import { checkDigit, checkDigits } from "./inputs.ts";
import type { Own } from "./issuer.ts";

/** Who is to receive a payment. */
export interface Payee {
  /** The name. */
  name: string;
  /** The CPF or CNPJ, with or without punctuation. */
  taxId: string;
}

/** What every payment has. */
export interface OrderBase {
  /** The day to pay on, as `YYYY-MM-DD`. */
  date: string;
  /** Up to 20 characters, which the bank sends back. */
  companyReference?: string;
}

/** A credit to an account at the same bank, or a TED to another. */
export interface TransferOrder extends OrderBase {
  /** What tells it from other payments. */
  kind: "transfer";
  /** The amount. */
  amountCents: number;
  /** Who receives it, and where. */
  payee: Payee & {
    bank: string;
    agency: string;
    agencyDigit?: string;
    account: string;
    accountDigit: string;
    savings?: boolean;
  };
}

/** A Pix to a key. */
export interface PixOrder extends OrderBase {
  /** What tells it from other payments. */
  kind: "pix";
  /** The amount. */
  amountCents: number;
  /** Who receives it. */
  payee: Payee;
  /** An e-mail address, a phone number that starts with +55, a CPF or CNPJ, or a random key. */
  key: string;
}

/** The payment of a boleto, or of a utility or tax bill. */
export interface BoletoOrder extends OrderBase {
  /** What tells it from other payments. */
  kind: "boleto";
  /** Its barcode or its typed line, in any spacing. */
  code: string;
  /** Default: the barcode's. What is more is interest, and what is less a discount. */
  amountCents?: number;
  /** Who receives it. A bill needs no `taxId`. */
  payee: Pick<Payee, "name"> & Partial<Payee>;
}

/** A payment to make. */
export type PaymentOrder = TransferOrder | PixOrder | BoletoOrder;

/** The company that pays. */
export interface Payer {
  bank: string;
  name: string;
  taxId: TaxId;
}

/** An order's records by kind, and the method of the batch that they go in. */
export interface Ordered {
  method: string;
  records: Record<string, Own>;
}

export const ITAU = "341";
export const PIX_METHOD = "45";
export const BILL_METHOD = "11";
const BASE_KEYS = ["kind", "date", "companyReference", "amountCents", "payee"] as const;
const [TED, PIX] = ["018", "009"];

function commonOf(path: string, order: PaymentOrder, amountCents: unknown): Own {
  return {
    companyReference: order.companyReference,
    paymentDate: checkDay(`${path}.date`, order.date),
    payeeName: checkText(`${path}.payee.name`, order.payee.name),
    amountCents: checkInteger(`${path}.amountCents`, amountCents, { min: 1 }),
  };
}

/** Itaú's A names its currency otherwise, and repeats the payee's tax id. */
function itauTransfer({ bank }: Payer, { text }: TaxId): Own {
  return bank === ITAU ? { currency: "REA", payeeTaxId: text } : {};
}

export function transfer(path: string, order: TransferOrder, payer: Payer): Ordered {
  const { payee } = checkKeys(path, order, BASE_KEYS);
  const at = `${path}.payee`;
  const keys = ["bank", "agency", "agencyDigit", "account", "accountDigit", "savings"] as const;
  checkKeys(at, payee, ["name", "taxId", ...keys]);
  const taxId = checkTaxId(`${at}.taxId`, payee.taxId);
  const bank = checkDigits(`${at}.bank`, payee.bank, 3);
  const digit = checkDigit(`${at}.accountDigit`, payee.accountDigit);
  const savings = checkBoolean(`${at}.savings`, payee.savings ?? false);
  const within = bank === payer.bank;
  const A = {
    ...commonOf(path, order, order.amountCents),
    clearingHouse: within ? "000" : TED,
    payeeBank: bank,
    agency: checkDigits(`${at}.agency`, payee.agency, 5),
    account: checkDigits(`${at}.account`, payee.account, 12),
    ...payer.bank === ITAU ? { jointDigit: digit } : {
      agencyDigit: payee.agencyDigit && checkDigit(`${at}.agencyDigit`, payee.agencyDigit),
      accountDigit: digit,
    },
    ...!within && { tedPurpose: "00010" },
    ...!within && payer.bank !== ITAU && { furtherPurpose: savings ? "PP" : "CC" },
    ...itauTransfer(payer, taxId),
  };
  const ted = taxId.text === payer.taxId.text ? "43" : "41";
  const B = { taxIdType: taxId.type, taxId: taxId.text };
  return { method: within ? (savings ? "05" : "01") : ted, records: { A, B } };
}

/** The form of initiation that a key's shape says, and the key as the Pix directory has it. */
function pixKey(path: string, given: unknown): { initiation: string; key: string } {
  const key = checkText(path, given).trim();
  const phone = key.replace(/[\s()-]/g, "");
  if (/^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(key)) return { initiation: "02", key: key.toLowerCase() };
  if (/^\+[1-9]\d{10,13}$/.test(phone)) return { initiation: "01", key: phone };
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(key)) {
    return { initiation: "04", key: key.toLowerCase() };
  }
  if (isTaxId(key)) return { initiation: "03", key: checkTaxId(path, key).text };
  const rule = "an e-mail address, a phone number with +55, a CPF or CNPJ, or a random key";
  throw new RangeError(mustBe(path, rule, given));
}

export function pix(path: string, order: PixOrder, payer: Payer): Ordered {
  const { payee } = checkKeys(path, order, [...BASE_KEYS, "key"]);
  checkKeys(`${path}.payee`, payee, ["name", "taxId"]);
  const taxId = checkTaxId(`${path}.payee.taxId`, payee.taxId);
  const { initiation, key } = pixKey(`${path}.key`, order.key);
  const isTaxKey = initiation === "03";
  // FEBRABAN has such a key in the tax id's columns alone, so the money would go to the payee's.
  if (isTaxKey && key !== taxId.text) {
    throw new RangeError(mustBe(`${path}.key`, "the payee's own CPF or CNPJ", order.key));
  }
  const A = {
    ...commonOf(path, order, order.amountCents),
    clearingHouse: PIX,
    ...itauTransfer(payer, taxId),
    // No ISPB, and a transfer by key.
    ...payer.bank === ITAU && { 105: "        0400000" },
  };
  const written = isTaxKey && payer.bank !== ITAU ? "" : key;
  const BPix = { initiation, taxIdType: taxId.type, taxId: taxId.text, key: written };
  return { method: PIX_METHOD, records: { A, BPix } };
}

function parsed(path: string, { code, date }: BoletoOrder): ParsedBoleto {
  const today = checkDay(`${path}.date`, date);
  try {
    return parseBoleto(checkText(`${path}.code`, code), { today });
  } catch (cause) {
    if (!(cause instanceof KeelsonError)) throw cause;
    throw new KeelsonError(cause.code, `${path}.code: ${messageOf(cause)}`, { cause });
  }
}

export function boleto(path: string, order: BoletoOrder, payer: Payer): Ordered {
  const { payee } = checkKeys(path, order, [...BASE_KEYS, "code"]);
  checkKeys(`${path}.payee`, payee, ["name", "taxId"]);
  const { kind, barcode, bank, dueDate, amountCents: stated } = parsed(path, order);
  const common = commonOf(path, order, order.amountCents ?? stated ?? undefined);
  if (kind === "bill") {
    if (payer.bank === ITAU) {
      throw new RangeError(`${path} is a bill, which is not written for Itaú`);
    }
    // A bill's barcode has no due date in a place that all agree on.
    return { method: BILL_METHOD, records: { O: { ...common, barcode, dueDate: order.date } } };
  }
  const { amountCents, payeeName, ...rest } = common;
  const paidCents = amountCents as number;
  const faceCents = stated ?? paidCents;
  const taxId = checkTaxId(`${path}.payee.taxId`, payee.taxId);
  const J = {
    ...rest,
    barcode,
    beneficiaryName: payeeName,
    dueDate: dueDate ?? order.date,
    faceCents,
    discountCents: Math.max(0, faceCents - paidCents),
    interestCents: Math.max(0, paidCents - faceCents),
    paidCents,
    ...payer.bank !== ITAU && { currency: "09" },
  };
  const J52 = {
    ...payer.bank === ITAU && { 15: "0" },
    payerIdType: payer.taxId.type,
    payerTaxId: payer.taxId.text,
    payerName: payer.name,
    beneficiaryIdType: taxId.type,
    beneficiaryTaxId: taxId.text,
    beneficiaryName: payeeName,
  };
  return { method: bank === payer.bank ? "30" : "31", records: { J, J52 } };
}
