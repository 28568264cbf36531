// The 44 digits of a boleto or a bill, and the line that people type in their place.
import { addDays, daysBetween } from "./days.ts";
import { digitOf, modulo10, modulo11, remainder11 } from "./digits.ts";

/** The day of the lowest due factor, 1000. After 9999 it starts there again. */
export const FIRST_DUE_DATE = "2000-07-03";
const FIRST_FACTOR = 1000;
const FACTOR_DAYS = 9000;
const REAL = "9";

function boletoDigit(others: string): string {
  return digitOf(remainder11(others), "1", "1");
}

/** A bill's third digit says how all its check digits are made. */
function billRule(barcode: string): (digits: string) => string {
  return "67".includes(barcode[2]) ? modulo10 : modulo11;
}

export function isBill(barcode: string): boolean {
  return barcode[0] === "8";
}

export function hasRightDigit(barcode: string): boolean {
  const [at, rule] = isBill(barcode) ? [3, billRule(barcode)] : [4, boletoDigit];
  return barcode[at] === rule(barcode.slice(0, at) + barcode.slice(at + 1));
}

export function barcodeOf(bank: string, dueDate: string, cents: number, freeField: string): string {
  const factor = FIRST_FACTOR + daysBetween(FIRST_DUE_DATE, dueDate) % FACTOR_DAYS;
  const rest = factor + `${cents}`.padStart(10, "0") + freeField;
  return bank + REAL + boletoDigit(bank + REAL + rest) + rest;
}

/** Of the days that have this factor, the one nearest to `today`. */
export function dueDateOf(factor: number, today: string): string | null {
  if (factor < FIRST_FACTOR) return null;
  const days = factor - FIRST_FACTOR;
  const rounds = Math.round((daysBetween(FIRST_DUE_DATE, today) - days) / FACTOR_DAYS);
  return addDays(FIRST_DUE_DATE, days + Math.max(0, rounds) * FACTOR_DAYS);
}

/** The linha digitável, spaced as it is printed. */
export function lineOf(barcode: string): string {
  if (isBill(barcode)) {
    return barcode.match(/.{11}/g)!.map((part) => `${part}-${billRule(barcode)(part)}`).join(" ");
  }
  const free = barcode.slice(19);
  const fields = [barcode.slice(0, 4) + free.slice(0, 5), free.slice(5, 15), free.slice(15)]
    .map((field) => `${field.slice(0, 5)}.${field.slice(5)}${modulo10(field)}`);
  return [...fields, barcode[4], barcode.slice(5, 19)].join(" ");
}

/** The barcode in a typed line of 47 or 48 digits. Its check digits are not looked at. */
export function barcodeInLine(line: string): string {
  if (line.length === 48) return line.replace(/(.{11})./g, "$1");
  return line.replace(/^(.{4})(.{5}).(.{10}).(.{10}).(.{15})$/, "$1$5$2$3$4");
}
