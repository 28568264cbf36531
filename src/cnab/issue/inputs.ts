// Checks what a caller gives. What only some banks or files need is asked for where it is used.
import {
  checkInteger,
  checkKeys,
  checkNumber,
  checkOneOf,
  checkText,
  mustBe,
} from "../../internal/mod.ts";
import { FIRST_DUE_DATE } from "../codes/barcode.ts";
import { checkDay } from "../codes/days.ts";
import { checkTaxId, type TaxId } from "../codes/tax-id.ts";
import type { BankAccount, BoletoAccount, BoletoPayer, BoletoTitle } from "./types.ts";

/** A barcode has ten digits for it. */
const MAX_CENTS = 9_999_999_999;
const STATES = "AC AL AM AP BA CE DF ES GO MA MG MS MT PA PB PE PI PR RJ RN RO RR RS SC SE SP TO";

export const ACCOUNT_KEYS: readonly (keyof BankAccount)[] = [
  ...["bank", "name", "taxId", "agency", "agencyDigit"] as const,
  ...["account", "accountDigit", "agreement"] as const,
];
const BOLETO_ACCOUNT_KEYS: readonly (keyof BoletoAccount)[] = [
  ...ACCOUNT_KEYS,
  ...["portfolio", "variation", "modality", "post", "transmissionCode", "address", "city"] as const,
];
const TITLE_KEYS: readonly (keyof BoletoTitle)[] = [
  ...["number", "amountCents", "dueDate", "issueDate", "payer", "documentNumber"] as const,
  ...["companyReference", "species", "finePercent", "dailyInterestCents"] as const,
  ...["monthlyInterestPercent", "discount", "protestDays", "action"] as const,
];

/** An identifier with zeros in front, to `width` digits. It is never cut. */
export function checkDigits(name: string, value: unknown, width: number): string {
  const text = typeof value === "number" && Number.isSafeInteger(value) ? `${value}` : value;
  const digits = typeof text === "string" && /^\d+$/.test(text) && text.replace(/^0+/, "");
  if (digits !== false && digits.length <= width) return digits.padStart(width, "0");
  throw new RangeError(mustBe(name, `at most ${width} digits, with no punctuation`, value));
}

export function checkDigit(name: string, value: unknown): string {
  if (typeof value === "string" && /^[\dA-Z]$/i.test(value)) return value.toUpperCase();
  throw new RangeError(mustBe(name, "one check digit, as text", value));
}

/** A percentage in hundredths, or with other `places`. It is never rounded. */
export function checkRate(name: string, percent: unknown, places = 2): number {
  const scaled = checkNumber(name, percent, { min: 0, max: 99.99 }) * 10 ** places;
  if (Math.abs(scaled - Math.round(scaled)) < 1e-6) return Math.round(scaled);
  throw new RangeError(mustBe(name, `a percentage with at most ${places} decimal places`, percent));
}

/** Reads the numbers of an account, and names the one that is missing or does not fit. */
export class Account {
  readonly given: BoletoAccount;

  constructor(given: BoletoAccount) {
    this.given = checkKeys("account", given, BOLETO_ACCOUNT_KEYS);
    if (given.taxId !== undefined) this.taxId();
  }

  digits(name: keyof BoletoAccount, width: number, fallback?: string): string {
    return checkDigits(`account.${name}`, this.given[name] ?? fallback, width);
  }

  taxId(): TaxId {
    return checkTaxId("account.taxId", this.given.taxId);
  }

  digit(name: "agencyDigit" | "accountDigit"): string {
    return checkDigit(`account.${name}`, this.given[name]);
  }
}

/** The payer, with the CEP and the state in their plain form. */
export function checkPayer(path: string, payer: BoletoPayer): BoletoPayer {
  checkKeys(path, payer, ["name", "taxId", "address", "district", "cep", "city", "state"]);
  for (const name of ["name", "address", "city"] as const) {
    checkText(
      `${path}.${name}`,
      typeof payer[name] === "string" ? payer[name].trim() : payer[name],
    );
  }
  checkTaxId(`${path}.taxId`, payer.taxId);
  const cep = typeof payer.cep === "string" ? payer.cep.replace(/[\s.-]/g, "") : "";
  if (!/^\d{8}$/.test(cep)) throw new RangeError(mustBe(`${path}.cep`, "8 digits", payer.cep));
  const state = `${payer.state}`.trim().toUpperCase();
  if (STATES.split(" ").includes(state)) return { ...payer, cep, state };
  throw new RangeError(mustBe(`${path}.state`, "the two letters of a state", payer.state));
}

function checkCharges(path: string, title: BoletoTitle): void {
  const { amountCents, finePercent, dailyInterestCents, monthlyInterestPercent, discount } = title;
  if (finePercent !== undefined) checkRate(`${path}.finePercent`, finePercent);
  if (dailyInterestCents !== undefined) {
    checkInteger(`${path}.dailyInterestCents`, dailyInterestCents, { min: 0, max: amountCents });
  }
  if (monthlyInterestPercent !== undefined) {
    checkRate(`${path}.monthlyInterestPercent`, monthlyInterestPercent);
  }
  if (dailyInterestCents && monthlyInterestPercent) {
    throw new TypeError(`${path} must not have both dailyInterestCents and monthlyInterestPercent`);
  }
  if (discount === undefined) return;
  checkKeys(`${path}.discount`, discount, ["cents", "until"]);
  checkInteger(`${path}.discount.cents`, discount.cents, { min: 1, max: amountCents - 1 });
  if (checkDay(`${path}.discount.until`, discount.until) > title.dueDate) {
    throw new RangeError(mustBe(`${path}.discount.until`, "no later than dueDate", discount.until));
  }
}

/** Checks all that a title has. A barcode needs no payer or day of issue. */
export function checkTitle(path: string, title: BoletoTitle): BoletoTitle {
  const { amountCents, dueDate, issueDate, payer, species, protestDays, action } = checkKeys(
    path,
    title,
    TITLE_KEYS,
  );
  checkInteger(`${path}.amountCents`, amountCents, { min: 0, max: MAX_CENTS });
  const earliest = issueDate === undefined
    ? FIRST_DUE_DATE
    : [checkDay(`${path}.issueDate`, issueDate), FIRST_DUE_DATE].sort()[1];
  if (checkDay(`${path}.dueDate`, dueDate) < earliest) {
    throw new RangeError(mustBe(`${path}.dueDate`, `no earlier than ${earliest}`, dueDate));
  }
  checkCharges(path, title);
  checkOneOf(`${path}.species`, species ?? "DM", ["DM", "DS", "RC", "OU"]);
  checkOneOf(`${path}.action`, action ?? "register", ["register", "writeOff", "changeDueDate"]);
  checkInteger(`${path}.protestDays`, protestDays ?? 1, { min: 1, max: 99 });
  return payer === undefined ? title : { ...title, payer: checkPayer(`${path}.payer`, payer) };
}

/** The same for a title that goes to the bank or on paper, and so needs both. */
export function checkWholeTitle(path: string, given: BoletoTitle): BoletoTitle {
  const title = checkTitle(path, given);
  checkDay(`${path}.issueDate`, title.issueDate);
  if (title.payer) return title;
  throw new TypeError(mustBe(`${path}.payer`, "an object", title.payer));
}
