import type { CnabIdentity } from "../reading/detect.ts";
import type { AnyRecord } from "../reading/records.ts";
import {
  type CnabPaymentStatus,
  occurrenceCodes,
  requestedStatus,
  returnedStatus,
} from "./status.ts";

/** One payment with the records that add to it, the same for every bank. */
export interface CnabPayment {
  /** The line of its first record. */
  line: number;
  /** What it pays. A `bill` has a barcode, and a `tax` has none. */
  kind: "transfer" | "pix" | "boleto" | "bill" | "tax";
  /** Where it stands. In a remittance it is `requested` or `cancelled`. */
  status: CnabPaymentStatus;
  /** The bank's occurrence codes for it, or for its batch if it has none. */
  reasons: string[];
  /** What the company asked to pay. */
  amountCents: number | null;
  /** What left the account. `null` unless it is paid. */
  paidCents: number | null;
  /** The day that the company asked for. */
  date: string | null;
  /** The day on which it was made. `null` unless it is paid. */
  paidDate: string | null;
  /** When the boleto or bill is due. */
  dueDate: string | null;
  /** Who receives it. For a tax, the taxpayer. */
  payeeName: string | null;
  /** The payee's CPF or CNPJ, with zeros in front. */
  payeeTaxId: string | null;
  /** The three digits of the payee's bank. */
  payeeBank: string | null;
  /** The payee's agency. */
  payeeAgency: string | null;
  /** The payee's account. */
  payeeAccount: string | null;
  /** Its check digit. */
  payeeAccountDigit: string | null;
  /** The barcode that it pays. */
  barcode: string | null;
  /** The Pix key, or the URL of a QR code. */
  pixKey: string | null;
  /** The company's own reference, which the bank sends back. */
  companyReference: string | null;
  /** The bank's number for it. */
  bankReference: string | null;
  /** The bank's proof, from segment Z. */
  authentication: string | null;
}

type Texts = Record<string, string | undefined>;
type Amounts = Record<string, number | null | undefined>;

const KINDS: Record<string, CnabPayment["kind"] | undefined> = {
  A: "transfer",
  J: "boleto",
  O: "bill",
  N: "tax",
};
const PIX_METHODS = ["45", "47"];
const PIX_CLEARING_HOUSE = "009";
const PIX_BY_ACCOUNT = /^0?05/;

/** Text that says something: banks fill what they do not know with blanks or zeros. */
function filled(text: string | null | undefined): string | null {
  return text && /[^0 ]/.test(text) ? text.trim() : null;
}

/** Makes payments of the records of payment batches. */
export class PaymentReader {
  readonly #file: CnabIdentity;
  #method = "";
  #batchCodes: string[] = [];
  #open: CnabPayment | undefined;
  /** From the first payment with no code of its own on, they wait for the trailer's codes. */
  #held: CnabPayment[] = [];

  constructor(file: CnabIdentity) {
    this.#file = file;
  }

  /** The payments that these records complete. With `ended`, the batch is over. */
  read(records: readonly AnyRecord[], ended: boolean): CnabPayment[] {
    const held = this.#held;
    for (const record of records) {
      if (KINDS[record.kind]) held.push(this.#open = this.#paymentOf(record));
      else if (record.kind === "paymentHeader") this.#openBatch(record as Texts);
      else if (record.kind === "paymentTrailer") this.#refuseBatch(record as Texts);
      else if (this.#open) this.#join(this.#open, record as Texts);
    }
    if (ended) this.#open = undefined;
    const waits = ended ? -1 : held.findIndex((one) => one === this.#open || !this.#isDecided(one));
    return held.splice(0, waits < 0 ? held.length : waits);
  }

  #isDecided({ status, reasons }: CnabPayment): boolean {
    // No batch numbers more details, so a file without trailers cannot fill the memory.
    return status !== "unknown" || reasons.length > 0 || this.#held.length > 99_999;
  }

  /** A batch's codes say that it was refused, but never that one payment in it was made. */
  #refusalOf(occurrences = ""): string[] {
    const codes = occurrenceCodes(occurrences);
    const status = returnedStatus(this.#file.bank, codes, "0");
    return status === "refused" || status === "cancelled" ? codes : [];
  }

  #openBatch({ method = "", occurrences }: Texts): void {
    this.#method = method;
    this.#batchCodes = this.#refusalOf(occurrences);
  }

  #refuseBatch({ occurrences }: Texts): void {
    const reasons = this.#refusalOf(occurrences);
    for (const payment of this.#held) {
      if (payment.status !== "unknown" || payment.reasons.length > 0) continue;
      payment.reasons = [...reasons];
      payment.status = returnedStatus(this.#file.bank, reasons, "0");
    }
  }

  #paymentOf(record: AnyRecord): CnabPayment {
    const [texts, amounts] = [record as Texts, record as Amounts];
    const { bank, direction } = this.#file;
    const { movementType = "", occurrences = "" } = texts;
    const own = occurrenceCodes(occurrences);
    const reasons = direction === "remessa" ? [] : own.length > 0 ? own : [...this.#batchCodes];
    const status = direction === "remessa"
      ? requestedStatus(movementType)
      : returnedStatus(bank, reasons, movementType);
    const amountCents = amounts[record.kind === "J" ? "paidCents" : "amountCents"] ?? null;
    const date = texts.paymentDate ?? null;
    const isPix = PIX_METHODS.includes(this.#method) || texts.clearingHouse === PIX_CLEARING_HOUSE;
    const payeeAccount = filled(texts.account);
    return {
      line: record.line,
      kind: isPix ? "pix" : KINDS[record.kind]!,
      status,
      reasons,
      amountCents,
      paidCents: status === "paid" ? amounts.actualCents || amountCents : null,
      date,
      paidDate: status === "paid" ? texts.actualDate ?? date : null,
      dueDate: texts.dueDate ?? null,
      payeeName: filled(texts.payeeName ?? texts.beneficiaryName ?? texts.taxpayerName),
      payeeTaxId: filled(texts.payeeTaxId),
      payeeBank: filled(texts.payeeBank),
      payeeAgency: filled(texts.agency),
      payeeAccount,
      // Itaú has the digit in the column after.
      payeeAccountDigit: payeeAccount && (texts.accountDigit || texts.jointDigit || null),
      barcode: filled(texts.barcode),
      pixKey: null,
      companyReference: texts.companyReference || null,
      bankReference: filled(texts.bankReference),
      authentication: null,
    };
  }

  #join(payment: CnabPayment, record: Texts): void {
    const { kind, taxId, initiation = "" } = record;
    if (kind === "B" || kind === "BPix") payment.payeeTaxId = filled(taxId) ?? payment.payeeTaxId;
    if (kind === "BPix" && !PIX_BY_ACCOUNT.test(initiation)) {
      // A key that is a CPF or CNPJ may stand in the tax id's columns alone.
      const own = filled(taxId)?.slice(record.taxIdType === "1" ? -11 : -14);
      payment.pixKey = filled(record.key) ?? (initiation.endsWith("03") && own || null);
    } else if (kind === "J52") {
      payment.payeeTaxId = filled(record.beneficiaryTaxId);
      payment.payeeName = filled(record.beneficiaryName) ?? payment.payeeName;
      payment.pixKey = filled(record.keyOrUrl);
    } else if (kind === "Z") {
      payment.authentication = filled(record.authentication);
      payment.bankReference ??= filled(record.bankReference);
    }
  }
}
