import { collectionRulesOf } from "./banks/choose.ts";
import type { CollectionRules } from "./banks/collection.ts";
import type { CnabLayout } from "./layout.ts";
import type { Problems } from "./problems.ts";
import type { AnyRecord } from "./reading/records.ts";

/** One event on one boleto, the same for every bank. What a bank does not send is `null`. */
export interface CnabTitle {
  /** The line of its first record. */
  line: number;
  /** The bank's number for the boleto. */
  nossoNumero: string;
  /** The company's number for it. */
  documentNumber: string;
  /** What happened, in the bank's own codes. */
  occurrenceCode: string;
  /** When it happened. */
  occurrenceDate: string | null;
  /** Whether the code means a payment at this bank. `null` if its codes are not known. */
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
}

type Fields = Partial<CnabTitle>;

function titleOf(
  main: AnyRecord,
  second: AnyRecord | undefined,
  rules: CollectionRules,
): CnabTitle {
  const [first, amounts] = [main as Fields, (second ?? {}) as Fields];
  const paidCents = amounts.paidCents ?? null;
  const settled = rules.settledCodes?.includes(first.occurrenceCode!) ?? null;
  let grossCents = settled ? paidCents : null;
  if (grossCents !== null) {
    for (const name of rules.paidLeavesOut ?? []) grossCents += main[name] as number ?? 0;
  }
  return {
    line: main.line,
    nossoNumero: first.nossoNumero!,
    documentNumber: first.documentNumber!,
    occurrenceCode: first.occurrenceCode!,
    occurrenceDate: amounts.occurrenceDate ?? null,
    settled,
    faceCents: first.faceCents ?? null,
    paidCents,
    grossCents,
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
  };
}

/** Makes titles of a collection return's records: one of CNAB 400, or a T and its U. */
export class TitleReader {
  readonly #rules: CollectionRules | undefined;
  readonly #problems: Problems;
  #waiting: AnyRecord | undefined;

  constructor(layout: CnabLayout, problems: Problems) {
    this.#rules = collectionRulesOf(layout);
    this.#problems = problems;
  }

  read(records: readonly AnyRecord[]): CnabTitle[] {
    const rules = this.#rules;
    const titles: CnabTitle[] = [];
    if (!rules) return titles;
    for (const record of records) {
      const { kind, line } = record;
      if (kind === "U" && this.#waiting) {
        this.#checkPair(this.#waiting, record);
        titles.push(titleOf(this.#waiting, record, rules));
        this.#waiting = undefined;
      } else if (kind === "U") {
        const message = "This segment U has no T before it, so it is in no title";
        this.#problems.add("INCOMPLETE_TITLE", line, message);
      } else if (kind === "title" || kind === "title7") {
        titles.push(titleOf(record, record, rules));
      } else if (kind !== "raw") {
        if (this.#waiting) titles.push(...this.finish());
        if (kind === "T") this.#waiting = record;
      }
    }
    return titles;
  }

  /** The title of a T that no U followed. */
  finish(): CnabTitle[] {
    const waiting = this.#waiting;
    if (!waiting) return [];
    this.#waiting = undefined;
    const message =
      "This segment T has no U after it, so its title lacks the paid amount and dates";
    this.#problems.add("INCOMPLETE_TITLE", waiting.line, message);
    return [titleOf(waiting, undefined, this.#rules!)];
  }

  /** With two lines lost, a T meets the U of the next title. */
  #checkPair(t: AnyRecord, u: AnyRecord): void {
    const gap = (u.sequence as number) - (t.sequence as number);
    if (gap <= u.line - t.line && t.occurrenceCode === u.occurrenceCode) return;
    const message = `This segment U may not belong to the T of line ${t.line}: ` +
      "their sequence numbers or occurrence codes do not agree";
    this.#problems.add("INCOMPLETE_TITLE", u.line, message);
  }
}
