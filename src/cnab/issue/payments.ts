import { checkKeys, checkOneOf, checkOptions, checkText } from "../../internal/mod.ts";
import { BANK_NAMES } from "../banks/banks.ts";
import { builtInLayout } from "../banks/choose.ts";
import { checkTaxId } from "../codes/tax-id.ts";
import { checkBank, type CnabLayout } from "../layout.ts";
import type { Values } from "../writing/originals.ts";
import { checkItems, Drafts, type FileOptions } from "./drafts.ts";
import { ACCOUNT_KEYS, checkDigit, checkDigits } from "./inputs.ts";
import type { Own } from "./issuer.ts";
import {
  BILL_METHOD,
  boleto,
  ITAU,
  type Ordered,
  type Payer,
  type PaymentOrder,
  pix,
  PIX_METHOD,
  transfer,
} from "./orders.ts";
import type { BankAccount } from "./types.ts";

/** The versions of the file's layout, and of a batch's by its first segment. */
type Versions = Record<"file" | "A" | "J" | "O", string>;

const FEBRABAN: Versions = { file: "103", A: "046", J: "040", O: "012" };
const BRADESCO = "237";
const VERSIONS: Record<string, Versions> = {
  "033": { file: "060", A: "031", J: "030", O: "010" },
  [BRADESCO]: { ...FEBRABAN, file: "089", A: "045" },
  [ITAU]: { ...FEBRABAN, file: "000", A: "040", J: "030" },
};
const [SUPPLIERS, BILLS] = ["20", "22"];
const ORDERS = { transfer, pix, boleto };

/** What a caller calls the value of a field, where that is not the field's name. */
const NAMES: Record<string, string> = {
  payeeName: "payee.name",
  beneficiaryName: "payee.name",
  paidCents: "amountCents",
  paymentDate: "date",
};

function companyOf(account: BankAccount, { name, taxId }: Payer): Own {
  const digit = checkDigit("account.accountDigit", account.accountDigit);
  const { agencyDigit } = account;
  return {
    company: name,
    taxIdType: taxId.type,
    taxId: taxId.text,
    agency: checkDigits("account.agency", account.agency, 5),
    account: checkDigits("account.account", account.account, 12),
    ...account.bank === ITAU ? { jointDigit: digit, sispagVersion: "080" } : {
      agreement: checkText("account.agreement", account.agreement),
      agencyDigit: agencyDigit && checkDigit("account.agencyDigit", agencyDigit),
      accountDigit: digit,
    },
  };
}

/**
 * Writes the CNAB 240 file that orders transfers, Pix and the payment of boletos and bills, with a
 * batch for each method.
 *
 * @throws A `TypeError` or a `RangeError` that names the value, or `BAD_BOLETO` for a bad code.
 * @example
 * ```ts
 * import { writePayments } from "@keelson/kit/cnab/issue";
 *
 * const company = { bank: "341", name: "Loja", taxId: "11222333000181" };
 * const account = { ...company, agency: "0810", account: "53678", accountDigit: "9" };
 * const payee = { name: "Ana", taxId: "11144477735" };
 * const bytes = writePayments(account, [
 *   { kind: "pix", key: "ana@example.com", amountCents: 1250, date: "2027-01-15", payee },
 * ], { fileNumber: 1 });
 * ```
 */
export function writePayments(
  account: BankAccount,
  payments: readonly PaymentOrder[],
  options: FileOptions,
): Uint8Array<ArrayBuffer> {
  checkOptions("writePayments", options, ["fileNumber", "fit", "clock"]);
  const bank = checkBank(checkKeys("account", account, ACCOUNT_KEYS).bank);
  const name = checkText("account.name", account.name);
  const payer = { bank, name, taxId: checkTaxId("account.taxId", account.taxId) };
  const identity = { format: 240, bank, direction: "remessa", service: "pagamento" } as const;
  const drafts = new Drafts(builtInLayout({ ...identity, decode: "all" }) as CnabLayout, options);
  const company = { ...companyOf(account, payer), ...drafts.stamp };
  const header = (kind: string, own: Own): Values =>
    drafts.record(kind, company, own, (field) => `account.${field === "company" ? "name" : field}`);

  const byMethod = new Map<string, Values[]>();
  checkItems("payments", payments).forEach((order, at) => {
    const path = `payments[${at}]`;
    const kind = checkOneOf(`${path}.kind`, order?.kind, ["transfer", "pix", "boleto"]);
    const { method, records }: Ordered = ORDERS[kind](path, order as never, payer);
    const nameOf = (field: string): string =>
      field === "payerName" ? "account.name" : `${path}.${NAMES[field] ?? field}`;
    if (!byMethod.has(method)) byMethod.set(method, []);
    for (const [kind, own] of Object.entries(records)) {
      byMethod.get(method)!.push(drafts.record(kind, {}, own, nameOf));
    }
  });
  const hasPix = byMethod.has(PIX_METHOD);
  if (hasPix && byMethod.size > 1 && (bank === ITAU || bank === BRADESCO)) {
    throw new RangeError(
      "payments must be all Pix or none: this bank takes Pix in a file of its own",
    );
  }

  const versions = VERSIONS[bank] ?? FEBRABAN;
  const batches = Array.from(byMethod, ([method, details]) => ({
    header: header("paymentHeader", {
      serviceCode: method === BILL_METHOD ? BILLS : SUPPLIERS,
      method,
      layoutVersion: versions[details[0].kind as keyof Versions],
    }),
    details,
  }));
  const bankUse = hasPix && bank === BRADESCO ? "PIX" : "";
  const own = { layoutVersion: versions.file, bankName: bankNameOf(bank), bankUse };
  return drafts.write({ header: header("fileHeader", own), batches });
}

function bankNameOf(bank: string): string {
  return (BANK_NAMES[bank] ?? "").normalize("NFD").replace(/\p{M}/gu, "").toUpperCase();
}
