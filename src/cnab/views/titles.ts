import type { CnabEvent, CollectionRules } from "../banks/collection.ts";
import type { Problems } from "../problems.ts";
import type { AnyRecord } from "../reading/records.ts";

/** The Pix charge of a boleto. What the bank does not send is `null`. */
export interface CnabPix {
  /** Where the QR code points, without `https://`. */
  url: string | null;
  /** The key that receives it. */
  key: string | null;
  /** Its txid. */
  transactionId: string | null;
  /** The whole copy-and-paste text. */
  code: string | null;
}

/** One event on one boleto, the same for every bank. What a bank does not send is `null`. */
export interface CnabTitle {
  /** The line of its first record. */
  line: number;
  /** The bank's number for the boleto. Empty for the CNAB 400 of an unknown bank. */
  nossoNumero: string;
  /** The company's number for it. */
  documentNumber: string;
  /** What happened, in the bank's own codes. */
  occurrenceCode: string;
  /** When it happened. */
  occurrenceDate: string | null;
  /** Whether it is a payment. `null` if the bank's code is not known. */
  settled: boolean | null;
  /** The boleto's face value. */
  faceCents: number | null;
  /** The paid column as the bank wrote it. It can be filled on events that are not payments. */
  paidCents: number | null;
  /** What the payer handed over, before the bank's fee. `null` unless it is settled. */
  grossCents: number | null;
  /** The bank's fee. */
  feeCents: number | null;
  /** Interest, with the fine where the bank joins them. */
  interestCents: number | null;
  /** The discount that was granted. */
  discountCents: number | null;
  /** The rebate that was granted. */
  rebateCents: number | null;
  /** When the boleto is due. */
  dueDate: string | null;
  /** When the money reaches the account. */
  creditDate: string | null;
  /** The company's own reference, which the bank sends back. */
  companyReference: string | null;
  /** Who is to pay. */
  payerName: string | null;
  /** The payer's CPF or CNPJ, with zeros in front. */
  payerTaxId: string | null;
  /** The codes, or the text, that explain the occurrence. */
  reasons: string | null;
  /** What happened. `null` if the bank's code is not known. */
  event: CnabEvent | null;
  /** The nosso número as it was issued: no portfolio, agreement, check digit or zeros in front. */
  number: string | null;
  /** The fine, where the bank gives it apart from interest. */
  fineCents: number | null;
  /** The bank's figure for the credit, or else the gross less the fee. `null` unless settled. */
  netCents: number | null;
  /** Its Pix charge. */
  pix: CnabPix | null;
}

type Fields = Partial<CnabTitle> & { agreement?: string };

const ZERO = 48;
const BLANK = 32;

/** A code of two characters as a number, which a map finds without hashing text. */
function keyOf(code: string): number {
  return code.length === 2 ? code.charCodeAt(0) << 8 | code.charCodeAt(1) : 0;
}

function withoutZeros(text: string, start = 0, end = text.length): string | null {
  if (start < 0) start = Math.max(0, start + text.length);
  if (end < 0) end += text.length;
  if (end > text.length) return null;
  for (let code; (code = text.charCodeAt(start)) === ZERO || code === BLANK;) start++;
  return start < end ? text.slice(start, end) : null;
}

/** Banco do Brasil puts the agreement first: in 17 digits, or in 11 and a check digit. */
function afterAgreement(text: string, agreement: string): string | null {
  const end = text.length === 17 ? 17 : 11;
  if (agreement !== "" && text.startsWith(agreement)) {
    return withoutZeros(text, agreement.length, end);
  }
  if (end === 11) return null;
  // A shorter agreement leaves all 17 digits to the company.
  return withoutZeros(text, agreement !== "" && agreement.length < 7 ? 0 : 7);
}

/** What the payer paid, for a title that is settled and has a paid column. */
function grossOf(title: CnabTitle, paidIs: CollectionRules["paidIs"]): number {
  const paid = title.paidCents!;
  if (paidIs === undefined) return paid;
  const charges = (title.interestCents ?? 0) + (title.fineCents ?? 0);
  const principal = (title.faceCents ?? 0) - (title.discountCents ?? 0) - (title.rebateCents ?? 0);
  // Itaú leaves the column at zero in some returns.
  if (paidIs === "net") return paid === 0 ? principal + charges : paid + (title.feeCents ?? 0);
  return paidIs === "principal" || paid <= principal ? paid + charges : paid;
}

function pixOf(record: AnyRecord): CnabPix | null {
  const { keyOrUrl = "", transactionId, code } = record as Record<string, string | undefined>;
  if (!keyOrUrl && !transactionId && !code) return null;
  const isUrl = keyOrUrl.includes("/");
  return {
    url: isUrl ? keyOrUrl : null,
    key: isUrl ? null : keyOrUrl.trim() || null,
    transactionId: transactionId?.trim() || null,
    code: code || null,
  };
}

/** Makes titles of a collection return's records: one of CNAB 400, or a T and its U. */
export class TitleReader {
  readonly #rules: CollectionRules;
  readonly #events = new Map<number, CnabEvent>();
  readonly #problems: Problems;
  #agreement = "";
  /** A T that has yet to meet its U. */
  #waiting: AnyRecord | undefined;
  /** The last title, which a Pix record may yet follow. */
  #last: CnabTitle | undefined;

  constructor(rules: CollectionRules, problems: Problems) {
    this.#rules = rules;
    this.#problems = problems;
    for (const [event, codes] of rules.events.flatMap((events) => Object.entries(events))) {
      for (const code of codes.split(" ")) this.#events.set(keyOf(code), event as CnabEvent);
    }
  }

  /** The titles that these records complete. With `ended`, no record that adds to one follows. */
  read(records: readonly AnyRecord[], ended: boolean): CnabTitle[] {
    const titles = this.#last ? [this.#last] : [];
    for (const record of records) {
      const { kind } = record;
      if (kind === "title" || kind === "title7") titles.push(this.#titleOf(record, record));
      else if (kind === "U") this.#takeU(record, titles);
      else if (kind === "pix" || kind === "Y03") {
        if (!this.#waiting && titles.length > 0) titles.at(-1)!.pix ??= pixOf(record);
      } else if (kind !== "raw" && kind !== "S" && kind[0] !== "Y") {
        if (this.#waiting) titles.push(this.#withoutU());
        if (kind === "T") this.#waiting = record;
        else if (kind === "collectionHeader") this.#takeAgreement(`${record.agreement}`);
      }
    }
    if (ended && this.#waiting) titles.push(this.#withoutU());
    this.#last = ended ? undefined : titles.pop();
    return titles;
  }

  #takeAgreement(text: string): void {
    const digits = withoutZeros(text.slice(0, 9)) ?? "";
    this.#agreement = digits && digits.padStart(digits.length > 4 ? 6 : 4, "0");
  }

  #takeU(u: AnyRecord, titles: CnabTitle[]): void {
    const t = this.#waiting;
    this.#waiting = undefined;
    if (!t) {
      const message = "This segment U has no T before it, so it is in no title";
      return this.#problems.add("INCOMPLETE_TITLE", u.line, message);
    }
    titles.push(this.#titleOf(t, u));
    // With two lines lost, a T meets the U of the next title.
    const gap = (u.sequence as number) - (t.sequence as number);
    if (gap <= u.line - t.line && t.occurrenceCode === u.occurrenceCode) return;
    const message = `This segment U may not belong to the T of line ${t.line}: ` +
      "their sequence numbers or occurrence codes do not agree";
    this.#problems.add("INCOMPLETE_TITLE", u.line, message);
  }

  #withoutU(): CnabTitle {
    const t = this.#waiting!;
    this.#waiting = undefined;
    const message =
      "This segment T has no U after it, so its title lacks the paid amount and dates";
    this.#problems.add("INCOMPLETE_TITLE", t.line, message);
    return this.#titleOf(t, {});
  }

  #eventOf({ occurrenceCode, reasons }: Fields): CnabEvent | null {
    const { paidWith, incomplete } = this.#rules;
    if (
      paidWith && occurrenceCode === paidWith[0] && reasons?.match(/../g)?.includes(paidWith[1])
    ) {
      return "paid";
    }
    return this.#events.get(keyOf(occurrenceCode!)) ?? (incomplete ? null : "other");
  }

  #numberOf({ nossoNumero, agreement }: Fields): string | null {
    const { number } = this.#rules;
    if (number === undefined) return null;
    if (number !== "afterAgreement") return withoutZeros(nossoNumero!, number[0], number[1]);
    if (agreement !== undefined) this.#takeAgreement(agreement);
    return afterAgreement(nossoNumero!, this.#agreement);
  }

  #titleOf(main: AnyRecord, second: object): CnabTitle {
    const first = main as Fields;
    const amounts = second as Fields;
    const event = this.#eventOf(first);
    const title: CnabTitle = {
      line: main.line,
      nossoNumero: first.nossoNumero!,
      documentNumber: first.documentNumber!,
      occurrenceCode: first.occurrenceCode!,
      occurrenceDate: amounts.occurrenceDate ?? null,
      settled: event === null ? null : event === "paid",
      faceCents: first.faceCents ?? null,
      paidCents: amounts.paidCents ?? null,
      grossCents: null,
      feeCents: first.feeCents ?? null,
      interestCents: amounts.interestCents ?? null,
      discountCents: amounts.discountCents ?? null,
      rebateCents: amounts.rebateCents ?? null,
      dueDate: first.dueDate ?? null,
      creditDate: amounts.creditDate ?? null,
      companyReference: first.companyReference ?? null,
      payerName: first.payerName ?? null,
      payerTaxId: first.payerTaxId ?? null,
      reasons: first.reasons ?? null,
      event,
      number: this.#numberOf(first),
      fineCents: first.fineCents ?? null,
      netCents: null,
      pix: null,
    };
    if (event === "paid" && title.paidCents !== null) {
      title.grossCents = grossOf(title, this.#rules.paidIs);
      title.netCents = amounts.netCents || title.grossCents - (title.feeCents ?? 0);
    }
    return title;
  }
}
