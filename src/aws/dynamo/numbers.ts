import { mustBe } from "../../internal/mod.ts";

const MAX_DIGITS = 38;
const MIN_EXPONENT = -130;
const MAX_EXPONENT = 125;

/** `digits` × 10 ^ `scale`, with no zero at either end of the digits. Zero has none. */
interface Decimal {
  sign: string;
  digits: string;
  scale: number;
}

function decimalOf(text: string): Decimal | undefined {
  const match = text.length <= 200 &&
    /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = 0] = match;
  const all = (whole + fraction).replace(/^0+/, "");
  const digits = all.replace(/0+$/, "");
  if (digits === "") return { sign: "", digits, scale: 0 };
  const scale = Number(exponent) - fraction.length + all.length - digits.length;
  return { sign: sign === "-" ? "-" : "", digits, scale };
}

function checkFits(name: string, text: string): string {
  const decimal = decimalOf(text);
  if (!decimal) throw new RangeError(mustBe(name, "a finite decimal number", text));
  const exponent = decimal.scale + decimal.digits.length - 1;
  if (decimal.digits.length <= MAX_DIGITS && exponent >= MIN_EXPONENT && exponent <= MAX_EXPONENT) {
    return text;
  }
  throw new RangeError(
    mustBe(name, `of at most ${MAX_DIGITS} digits, from 1e-130 to below 1e126`, text),
  );
}

/** A decimal with more digits than a `number` holds. It is kept as text, so nothing is rounded. */
export class DynamoNumber {
  /** The digits, such as `"0.12345678901234567890123"`. */
  readonly text: string;

  /** Throws if DynamoDB cannot hold the number. */
  constructor(text: string) {
    if (typeof text !== "string") throw new TypeError(mustBe("text", "a string", text));
    this.text = checkFits("text", text);
  }

  /** The digits. */
  toString(): string {
    return this.text;
  }

  /** The digits, as a JSON string. */
  toJSON(): string {
    return this.text;
  }
}

export type Numeric = number | bigint | DynamoNumber;

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === "number" || typeof value === "bigint" || value instanceof DynamoNumber;
}

export function writeNumber(path: string, value: Numeric): string {
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) {
    throw new RangeError(
      mustBe(path, "a bigint, as past 2^53 a number may have been rounded", value),
    );
  }
  return checkFits(path, String(value));
}

/** A `number` if that is exact, then a `bigint` for a whole number, and a `DynamoNumber` otherwise. */
export function readNumber(text: string): Numeric {
  const { sign, digits, scale } = decimalOf(checkFits("A stored number", text))!;
  const number = Number(text);
  if (scale >= 0) {
    return Number.isSafeInteger(number) ? number : BigInt(sign + digits) * 10n ** BigInt(scale);
  }
  const back = decimalOf(String(number))!;
  return back.digits === digits && back.scale === scale ? number : new DynamoNumber(text);
}
