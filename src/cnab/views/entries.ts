import type { Problems } from "../problems.ts";
import type { AnyRecord } from "../reading/records.ts";

/** One entry of a statement, the same for every bank. */
export interface CnabEntry {
  /** Its line. */
  line: number;
  /** The agency of the statement's account. */
  agency: string | null;
  /** The statement's account, since a file can have several. */
  account: string | null;
  /** The day of the entry. */
  date: string | null;
  /** The day on which it was booked. */
  bookingDate: string | null;
  /** Above zero for a credit, and below for a debit. `null` if either is unreadable. */
  amountCents: bigint | null;
  /** Whether it is only announced, and so is in no balance. */
  future: boolean;
  /** FEBRABAN's category, such as 105 for a fee. */
  category: string;
  /** The bank's words for it. */
  description: string;
  /** The number of its document. */
  documentNumber: string;
}

const FUTURE = "5";
const AVAILABLE = ["DPV", ""];

function signed(cents: unknown, sign: unknown): bigint | null {
  if (typeof cents !== "bigint") return null;
  return sign === "C" ? cents : sign === "D" ? -cents : cents === 0n ? 0n : null;
}

/** Makes entries of a statement's records, and checks that its balances follow from them. */
export class EntryReader {
  readonly #problems: Problems;
  #header: AnyRecord | undefined;
  #balance: bigint | null = null;

  constructor(problems: Problems) {
    this.#problems = problems;
  }

  read(records: readonly AnyRecord[]): CnabEntry[] {
    const entries: CnabEntry[] = [];
    for (const record of records) {
      if (record.kind === "E") entries.push(this.#entryOf(record));
      else if (record.kind === "statementTrailer") this.#checkBalance(record);
      else if (record.kind === "statementHeader") {
        this.#header = record;
        this.#balance = signed(record.openingCents, record.openingSign);
      }
    }
    return entries;
  }

  #entryOf(record: AnyRecord): CnabEntry {
    const amountCents = signed(record.amountCents, record.sign);
    const future = record.availability === FUTURE;
    // Banks differ on when money that is still blocked reaches the balance.
    if (amountCents === null || !AVAILABLE.includes(record.nature as string)) this.#balance = null;
    else if (this.#balance !== null && !future) this.#balance += amountCents;
    if (amountCents === null && record.amountCents !== null) {
      const message = "sign (column 169) is neither D nor C, so the entry has no amount";
      const details = { field: "sign", columns: [169, 169] as [number, number] };
      this.#problems.add("BAD_FIELD", record.line, message, { ...details, raw: `${record.sign}` });
    }
    return {
      line: record.line,
      agency: this.#header?.agency as string ?? null,
      account: this.#header?.account as string ?? null,
      date: record.entryDate as string | null,
      bookingDate: record.bookingDate as string | null,
      amountCents,
      future,
      category: record.category as string,
      description: record.history as string,
      documentNumber: record.documentNumber as string,
    };
  }

  #checkBalance({ line, closingCents, closingSign }: AnyRecord): void {
    const [found, stated] = [this.#balance, signed(closingCents, closingSign)];
    [this.#balance, this.#header] = [null, undefined];
    // A trailer with no sign states no balance.
    if (found === null || stated === null || closingSign === "" || found === stated) return;
    const message = `The closing balance is ${stated}, and the opening and entries give ${found}`;
    this.#problems.add("WRONG_TOTAL", line, message, {
      field: "closingCents",
      columns: [151, 168],
    });
  }
}
