// The copy-and-paste text of a Pix charge: the Central Bank's BR Code.
import { checkText, mustBe } from "../../internal/mod.ts";
import { fitted } from "../issue/drafts.ts";
import type { BoletoAccount } from "../issue/types.ts";
import type { CnabPix } from "../views/titles.ts";

const LONGEST_CODE = 512;
const LONGEST_URL = 77;

function field(id: string, value: string): string {
  return id + `${value.length}`.padStart(2, "0") + value;
}

/** CRC-16/CCITT-FALSE, in four hexadecimal digits. */
function checksum(text: string): string {
  let crc = 0xffff;
  for (const byte of new TextEncoder().encode(text)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc.toString(16).toUpperCase().padStart(4, "0");
}

function checkCode(code: string): string {
  const text = code.trim();
  const isWhole = text.length <= LONGEST_CODE && /^000201.*6304....$/.test(text) &&
    checksum(text.slice(0, -4)) === text.slice(-4).toUpperCase();
  if (isWhole) return text;
  throw new RangeError(mustBe("pix", "a whole Pix copy-and-paste text, with its checksum", code));
}

function codeOfUrl(given: string, { name, city }: BoletoAccount): string {
  const url = given.trim().replace(/^https:\/\//i, "");
  if (url.length > LONGEST_URL || !/^[!-~]+$/.test(url)) {
    throw new RangeError(mustBe("pix.url", `a URL of at most ${LONGEST_URL} characters`, given));
  }
  const plain = (text: string, width: number): string =>
    fitted(text, width).replace(/[^ -~]/g, " ");
  const text = [
    field("00", "01"),
    // To be paid once.
    field("01", "12"),
    field("26", field("00", "br.gov.bcb.pix") + field("25", url)),
    field("52", "0000"),
    field("53", "986"),
    field("58", "BR"),
    field("59", plain(name, 25)),
    field("60", plain(checkText("account.city", city), 15)),
    field("62", field("05", "***")),
    "6304",
  ].join("");
  return text + checksum(text);
}

/** A key alone gives none: money sent to it would not settle the boleto. */
export function pixCodeOf(
  pix: string | Partial<CnabPix> | null,
  account: BoletoAccount,
): string | undefined {
  if (typeof pix === "string") return checkCode(pix);
  if (pix?.code) return checkCode(pix.code);
  return pix?.url ? codeOfUrl(pix.url, account) : undefined;
}
