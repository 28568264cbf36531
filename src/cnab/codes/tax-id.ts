import { mustBe } from "../../internal/mod.ts";
import { modulo11 } from "./digits.ts";

/** A CPF or a CNPJ without its punctuation. */
export interface TaxId {
  /** As files have it: 1 for a CPF, and 2 for a CNPJ. */
  type: "1" | "2";
  text: string;
}

function plain(text: string): string {
  return text.replace(/[\s./\p{Pd}]/gu, "").toUpperCase();
}

/** Whether it is a CPF or a CNPJ with right check digits, with or without punctuation. */
export function isTaxId(text: string): boolean {
  const id = typeof text === "string" ? plain(text) : "";
  if (!/^(\d{9}|[\dA-Z]{12})\d\d$/.test(id) || /^(.)\1+$/.test(id)) return false;
  const topWeight = id.length === 11 ? 11 : 9;
  return [-2, -1].every((at) => id.at(at) === modulo11(id.slice(0, at), topWeight));
}

export function checkTaxId(name: string, value: unknown): TaxId {
  if (!isTaxId(value as string)) {
    throw new RangeError(mustBe(name, "a CPF or a CNPJ as text, with right check digits", value));
  }
  const text = plain(value as string);
  return { type: text.length === 11 ? "1" : "2", text };
}

export function formatTaxId({ type, text }: TaxId): string {
  return type === "1"
    ? text.replace(/(...)(...)(...)/, "$1.$2.$3-")
    : text.replace(/(..)(...)(...)(....)/, "$1.$2.$3/$4-");
}
