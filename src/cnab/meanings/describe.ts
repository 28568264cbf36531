import type { CnabIdentity } from "../reading/detect.ts";
import type { CnabPayment } from "../views/payments.ts";
import type { CnabTitle } from "../views/titles.ts";
import { collectionTexts, paymentTexts, reasonWidth } from "./banks.ts";
import { lookUp, reasonsOf } from "./texts.ts";

/** A code of a bank, and what it says. */
export interface CnabMeaning {
  /** As in the file. Empty where the bank sends words, and no code. */
  code: string;
  /** In Portuguese, as the bank's manual has it. `null` if the code is not known here. */
  text: string | null;
}

/** What a title's codes say. */
export interface TitleMeaning {
  /** What happened. */
  occurrence: CnabMeaning;
  /** Why. */
  reasons: CnabMeaning[];
}

/** The file that a title or a payment is of: what `parseCnab` gave, or a reader's `summary`. */
export type DescribedFile = Pick<CnabIdentity, "format" | "bank">;

/** Inter gives its reasons in words. */
const INTER = "077";
const CAIXA = "104";

function reasonCodes({ format, bank }: DescribedFile, occurrence: string, text: string): string[] {
  const width = reasonWidth(format, bank);
  const codes = (text.match(new RegExp(`.{1,${width}}`, "g")) ?? []).map((code) => code.trim());
  if (bank !== CAIXA) return codes;
  // After a payment's channel, Caixa gives its form and the days of float, which are no reasons.
  if (format === 240) return ["06", "09", "17"].includes(occurrence) ? codes.slice(0, 1) : codes;
  return codes.map((code) => code.replace(/^0(?=..)/, ""));
}

/** The bank's own words for a title's occurrence and reasons. */
export function describeTitle(
  file: DescribedFile,
  title: Pick<CnabTitle, "occurrenceCode" | "reasons">,
): TitleMeaning {
  const { occurrenceCode: code } = title;
  const texts = collectionTexts(file.format, file.bank);
  const occurrence = { code, text: lookUp(code, texts.map(({ occurrences }) => occurrences)) };
  const given = title.reasons ?? "";
  if (file.bank === INTER && file.format === 400) {
    return { occurrence, reasons: given.trim() ? [{ code: "", text: given.trim() }] : [] };
  }
  const tables = texts.map((one) => reasonsOf(one, code));
  const reasons = reasonCodes(file, code, given)
    .map((code) => ({ code, text: lookUp(code, tables) }))
    // Zeros are padding, unless they come first and the bank gives them a meaning.
    .filter(({ code, text }, at) => /[^0]/.test(code) || (at === 0 && text !== null));
  return { occurrence, reasons };
}

/** The bank's own words for a payment's reasons. */
export function describePayment(
  file: DescribedFile,
  payment: Pick<CnabPayment, "reasons">,
): CnabMeaning[] {
  const tables = paymentTexts(file.bank);
  return payment.reasons.map((code) => ({ code, text: lookUp(code, tables) }));
}
