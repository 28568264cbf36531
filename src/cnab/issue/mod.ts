/**
 * Issues boletos, and writes the remittances that register them and that order payments.
 *
 * @example
 * ```ts
 * import { issueBoleto, writeRemittance } from "@keelson/kit/cnab/issue";
 *
 * const company = { name: "Loja", taxId: "11222333000181", agency: "0810", account: "53678" };
 * const home = { address: "Rua Um, 1", cep: "59010000", city: "Natal", state: "RN" };
 * const payer = { name: "Ana", taxId: "11144477735", ...home };
 * const days = { issueDate: "2027-01-04", dueDate: "2027-01-15" };
 * const title = { number: 1, amountCents: 5000, payer, ...days };
 *
 * const { digitableLine } = issueBoleto({ bank: "341", ...company }, title);
 * const bytes = writeRemittance({ bank: "341", ...company }, [title], { fileNumber: 1 });
 * ```
 *
 * @module
 */
export { isTaxId } from "../codes/tax-id.ts";
export { issueBoleto, type IssuedBoleto } from "./boleto.ts";
export type { FileOptions } from "./drafts.ts";
export type {
  BoletoOrder,
  OrderBase,
  Payee,
  PaymentOrder,
  PixOrder,
  TransferOrder,
} from "./orders.ts";
export { writePayments } from "./payments.ts";
export { type RemittanceOptions, writeRemittance } from "./remittance.ts";
export type { BankAccount, BoletoAccount, BoletoPayer, BoletoTitle, IssuingBank } from "./types.ts";
