// Numbers as people write them. Each is read one way only: to trust both readings of "1.250" would
// let an amount be a thousand times what was meant.

const CURRENCY = String.raw`(?:[A-Z]{0,3}\p{Sc}|USD|EUR|GBP|BRL|JPY|CNY|INR|CHF|CAD|AUD|MXN)`;
const UNIT = String
  .raw`(?:%|°[CF]?|[kmµ]?g|[kcm]?m|m?[lL]|[kKMGT]i?B|m?s|min|h|d|x|px|lbs?|oz|ft|mi)`;
const AMOUNT = new RegExp(
  String.raw`^([-+−–]?)(${CURRENCY})?([-−]?)([.,٫]?\d[\d.,'’ ٫٬]*)(?:(${CURRENCY})|${UNIT})?$`,
  "u",
);
/** What makes the number before it stand for a larger one. */
const MULTIPLIER =
  /^ ?[十百千万萬亿億만억]|^ (?:hundred|thousand|[mb]illion|trillion|mil|[mb]ilh(?:ão|ões)|mill[oó]n(?:es)?|lakh|crore)s?(?!\p{L})/iu;
const MONEY_BEFORE = new RegExp(`(${CURRENCY}) $`, "u");
const MONEY_AFTER = new RegExp(`^ (${CURRENCY}|(?:dollars|euros?|reais)\\b)`, "u");
/** Where these are spent, a point mostly sets off thousands. */
const POINT_GROUPS = /^(R\$|BRL|reais|€|EUR|euros?)$/;
const GROUPED = /^(?!0)(?:\d{1,3}(\D)\d{3}(?:\1\d{3})*|\d{1,2}(?:,\d\d)+,\d{3})$/;
/** The zeros of Arabic, Persian, Devanagari, Bengali, Thai and full-width digits. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0xff10];

/** A number in a text. */
export interface Amount {
  /** As {@linkcode plainNumber} writes it. */
  readonly value: string;
  /** Its digits as they stand, without currency or unit. */
  readonly written: string;
  /** Whether it is surely a quantity. "1.10" alone may be a version, which "1.1" is not. */
  readonly isQuantity: boolean;
}

/** The shortest spelling of a decimal such as `-049.90`, or nothing if `text` is not one. */
export function plainNumber(text: string): string | undefined {
  const [, sign, whole, fraction = ""] = /^(-?)(0|[1-9]\d{0,39})(?:\.(\d{1,40}))?$/.exec(text) ??
    [];
  return whole && `${sign}${whole}.${fraction}`.replace(/\.?0*$/, "");
}

function withAsciiDigits(text: string): string {
  return text.replace(/[^\P{Nd}\d]/gu, (digit) => {
    const code = digit.codePointAt(0)!;
    const zero = ZEROS.find((zero) => code >= zero && code < zero + 10);
    return zero === undefined ? digit : String(code - zero);
  });
}

function decimalOf(digits: string, pointGroups: boolean): string | undefined {
  const ungrouped = (whole: string) => GROUPED.test(whole) ? whole.replace(/\D/g, "") : whole;
  const isOnePoint = /^\d+[.٫]\d+$/.test(digits);
  if (GROUPED.test(digits) && (pointGroups || !isOnePoint)) return ungrouped(digits);
  const [, whole, mark, fraction] = /^(.*)([.,٫])(\d+)$/.exec(digits) ?? [];
  if (mark === undefined) return digits;
  return whole.includes(mark) ? undefined : `${ungrouped(whole) || 0}.${fraction}`;
}

/** Whether the text that follows a number multiplies it, as "million" does. */
export function multiplies(after: string): boolean {
  return MULTIPLIER.test(after);
}

/** The number that `atom` is, between these two texts. */
export function amountOf(atom: string, before: string, after: string): Amount | undefined {
  const [, sign, prefix, innerSign, digits, suffix] = AMOUNT.exec(withAsciiDigits(atom)) ?? [];
  if (digits === undefined) return undefined;
  const currency = prefix ?? suffix ?? MONEY_BEFORE.exec(before)?.[1] ??
    MONEY_AFTER.exec(after)?.[1];
  const minus = /[-−–]/.test(sign + innerSign) || /[-−]\S*\p{Sc} $/u.test(before) ? "-" : "";
  const value = plainNumber(minus + decimalOf(digits, POINT_GROUPS.test(currency ?? "")));
  const isQuantity = currency !== undefined || /[^\d.]/.test(atom);
  return value === undefined ? undefined : { value, written: minus + digits, isQuantity };
}
