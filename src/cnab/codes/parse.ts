import { type Clock, KeelsonError, systemClock } from "../../core/mod.ts";
import { checkOptions, describeValue, mustBe } from "../../internal/mod.ts";
import { barcodeInLine, dueDateOf, hasRightDigit, isBill, lineOf } from "./barcode.ts";
import { bankTime, checkDay } from "./days.ts";

/** What a barcode says. */
export interface ParsedBoleto {
  /** A `bill` is of a utility or a tax, and has no bank or due date. */
  kind: "boleto" | "bill";
  /** The 44 digits. */
  barcode: string;
  /** The linha digitável, spaced as it is printed. */
  digitableLine: string;
  /** The three digits of the bank. */
  bank: string | null;
  /** `YYYY-MM-DD`, or `null` if it states none. */
  dueDate: string | null;
  /** `null` if it leaves the amount open, or states it in another unit than reais. */
  amountCents: number | null;
}

/** Options for {@linkcode parseBoleto}. */
export interface ParseBoletoOptions {
  /** `YYYY-MM-DD`. The due factor repeats every 9,000 days, and the nearest day is meant. */
  today?: string;
  /** Gives `today`, if that is not given. */
  clock?: Clock;
}

const SPACING = /[\s.\p{Pd}\p{Cf}]/gu;
const LONGEST_TEXT = 1000;
/** Where each field of a typed line ends, by the line's length. */
const FIELD_ENDS: Record<number, number[]> = { 47: [10, 21, 32], 48: [12, 24, 36, 48] };

function bad(reason: string): KeelsonError {
  return new KeelsonError("BAD_BOLETO", `This is not a boleto's barcode or typed line: ${reason}`);
}

function checkedBarcode(text: string): string {
  if (text.length > LONGEST_TEXT) throw bad(`it has more than ${LONGEST_TEXT} characters`);
  const digits = text.replace(SPACING, "");
  const [stray] = /\D/u.exec(digits) ?? [];
  if (stray) throw bad(`it has ${describeValue(stray)} among its digits`);
  const lineLength = isBill(digits) ? 48 : 47;
  if (digits.length !== 44 && digits.length !== lineLength) {
    throw bad(`it has ${digits.length} digits, and not 44 or ${lineLength}`);
  }
  if (isBill(digits) && !"6789".includes(digits[2])) {
    throw bad(`the third digit of a bill is from 6 to 9, and not ${digits[2]}`);
  }
  const barcode = digits.length === 44 ? digits : barcodeInLine(digits);
  const right = lineOf(barcode).replace(SPACING, "");
  const wrong = FIELD_ENDS[digits.length]?.findIndex((end) => digits[end - 1] !== right[end - 1]);
  if (wrong >= 0) throw bad(`field ${wrong + 1} does not agree with its check digit`);
  if (!hasRightDigit(barcode)) throw bad("it does not agree with its general check digit");
  if (/^0+$/.test(barcode.slice(0, 3))) throw bad("it names no bank");
  return barcode;
}

/**
 * Reads the barcode or the typed line of any bank's boleto, or of a utility or tax bill, in any
 * spacing. Anything else, or a wrong check digit, is an error with the code `BAD_BOLETO`.
 *
 * @example
 * ```ts
 * import { parseBoleto } from "@keelson/kit/cnab";
 *
 * const line = "23791.17209 60007.589645 52040.300502 4 10000000295295";
 * console.log(parseBoleto(line, { today: "2026-12-21" }).dueDate); // 2025-02-22
 * ```
 */
export function parseBoleto(text: string, options: ParseBoletoOptions = {}): ParsedBoleto {
  const { clock = systemClock, today = bankTime(clock).date } = checkOptions(
    "parseBoleto",
    options,
    ["today", "clock"],
  );
  checkDay("today", today);
  if (typeof text !== "string") throw new TypeError(mustBe("text", "a string", text));
  const barcode = checkedBarcode(text);
  const codes = { barcode, digitableLine: lineOf(barcode) };
  if (isBill(barcode)) {
    const amountCents = "68".includes(barcode[2]) && Number(barcode.slice(4, 15)) || null;
    return { kind: "bill", ...codes, bank: null, dueDate: null, amountCents };
  }
  const dueDate = dueDateOf(Number(barcode.slice(5, 9)), today);
  // An amount of more than ten digits takes the factor's place.
  const amountCents = Number(barcode.slice(dueDate ? 9 : 5, 19)) || null;
  return { kind: "boleto", ...codes, bank: barcode.slice(0, 3), dueDate, amountCents };
}
