// The check digits of Brazilian banking.

const ZERO = 48;

/** Weighs each character by `weights` in a cycle, from the right. A letter is worth 17 or more. */
export function weighed(text: string, weights: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < text.length; at++) {
    sum += (text.charCodeAt(text.length - 1 - at) - ZERO) * weights[at % weights.length];
  }
  return sum;
}

/** Weights 2 and 1 from the right, adding the digits of each product. */
export function modulo10(digits: string): string {
  let sum = 0;
  for (let at = 0; at < digits.length; at++) {
    const product = Number(digits[digits.length - 1 - at]) * (2 - at % 2);
    sum += product > 9 ? product - 9 : product;
  }
  return `${(10 - sum % 10) % 10}`;
}

/** The remainder by 11, with weights from 2 up to `top`. */
export function remainder11(text: string, top = 9): number {
  return weighed(text, Array.from({ length: top - 1 }, (_, at) => at + 2)) % 11;
}

/** 11 less a remainder. Banks differ on what stands for 10 and for 11. */
export function digitOf(remainder: number, ten = "0", eleven = "0"): string {
  return remainder === 0 ? eleven : remainder === 1 ? ten : `${11 - remainder}`;
}

/** The usual digit by modulo 11, in which 10 and 11 become 0. */
export function modulo11(text: string, top = 9): string {
  return digitOf(remainder11(text, top));
}
