// What a bank must say for boletos to be issued at it.
import type { CnabFormat } from "../declarations.ts";
import type { Account } from "./inputs.ts";
import type { BoletoTitle } from "./types.ts";

/** A boleto's nosso número. */
export interface Numbering {
  /** With the prefix that the bank puts in front, and without the check digit. */
  nossoNumero: string;
  /** Its check digit or digits. Empty where it has none. */
  digit: string;
  /** As the boleto shows it. */
  printed: string;
}

/** The values of a record that differ from the usual. A number as a key is a column's text. */
export type Own = Readonly<Record<string, unknown>>;

/** A title as a bank's remittance sees it. */
export interface Entry extends Numbering {
  /** Names the title in an error. */
  path: string;
  title: BoletoTitle;
  registers: boolean;
  /** In hundredths of a percent. */
  fineRate: number | undefined;
}

/** One bank's remittance in one format. */
export interface Remittance {
  /** Its codes for the kinds of document. */
  species: Partial<Record<NonNullable<BoletoTitle["species"]>, string>>;
  /** The kinds of interest that it takes. Default: daily in CNAB 400, and both in CNAB 240. */
  interest?: readonly ("dailyInterestCents" | "monthlyInterestPercent")[];
  endMark?: boolean;
  /** What every record that has such a field says of the account. */
  account(account: Account): Own;
  /** Headers and trailers, by kind. */
  frame(account: Account, file: { count: number; cents: bigint }): Record<string, Own>;
  /** A title's records, by kind and in their order. One that is `false` is left out. */
  details(account: Account, entry: Entry): Record<string, Own | false>;
}

/** A bank. */
export interface Issuer {
  /** The check digit that is printed after its code. */
  digit: string;
  /** The format of a remittance, unless another is asked for. */
  format: CnabFormat;
  /** `digits` gives the title's number in so many digits, or refuses it. */
  numbering(account: Account, digits: (width: number) => string, path: string): Numbering;
  /** The 25 digits of the barcode that are the bank's own. */
  freeField(account: Account, numbering: Numbering, title: BoletoTitle): string;
  /** The agency and the beneficiary's code, and the portfolio, as the boleto shows them. */
  printed(account: Account): { beneficiary: string; portfolio: string };
  240: Remittance;
  400: Remittance;
}

export const SPECIES_240 = { DM: "02", DS: "04", RC: "17", OU: "99" } as const;

export function zeros(count: number): string {
  return "0".repeat(count);
}

export function blanks(count: number): string {
  return " ".repeat(count);
}

/** The agency and the account, each with its check digit. */
export function agencyAndAccount(account: Account, accountWidth: number): Own {
  return {
    agency: account.digits("agency", 4),
    agencyDigit: account.digit("agencyDigit"),
    account: account.digits("account", accountWidth),
    accountDigit: account.digit("accountDigit"),
  };
}
