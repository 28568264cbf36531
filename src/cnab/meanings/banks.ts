// Which tables speak for each bank, the most particular first.
import type { CnabFormat } from "../declarations.ts";
import { BANRISUL_240, BANRISUL_400 } from "./tables/banrisul.ts";
import { BB_400 } from "./tables/bb.ts";
import { BRADESCO_240, BRADESCO_400 } from "./tables/bradesco.ts";
import { CAIXA_240, CAIXA_400 } from "./tables/caixa.ts";
import { FEBRABAN } from "./tables/febraban.ts";
import { FIBRA_400 } from "./tables/fibra.ts";
import { HSBC_400 } from "./tables/hsbc.ts";
import { ITAU_400 } from "./tables/itau.ts";
import {
  AILOS_240,
  BNB_400,
  C6_400,
  CREDISIS_400,
  INTER_400,
  SICOOB_400,
} from "./tables/others.ts";
import { ITAU_PAYMENTS, PAYMENTS, SANTANDER_PAYMENTS } from "./tables/payments.ts";
import { SAFRA_400 } from "./tables/safra.ts";
import { SANTANDER_240, SANTANDER_400 } from "./tables/santander.ts";
import { SICREDI_240, SICREDI_400 } from "./tables/sicredi.ts";
import { UNICRED_400 } from "./tables/unicred.ts";
import type { Texts } from "./texts.ts";

const BANKS_240: Record<string, Texts[]> = {
  "033": [SANTANDER_240, FEBRABAN],
  "041": [BANRISUL_240, FEBRABAN],
  "085": [AILOS_240, FEBRABAN],
  "104": [CAIXA_240, FEBRABAN],
  "136": [UNICRED_400],
  "237": [BRADESCO_240, FEBRABAN],
  "341": [ITAU_400],
  "748": [SICREDI_240, FEBRABAN],
};

const BANKS_400: Record<string, Texts> = {
  "001": BB_400,
  "004": BNB_400,
  "033": SANTANDER_400,
  "041": BANRISUL_400,
  "077": INTER_400,
  "084": { occurrences: BRADESCO_400.occurrences },
  "097": CREDISIS_400,
  "104": CAIXA_400,
  "133": FEBRABAN,
  "136": UNICRED_400,
  "224": FIBRA_400,
  "237": BRADESCO_400,
  "336": C6_400,
  "341": ITAU_400,
  "399": HSBC_400,
  "422": SAFRA_400,
  "435": FIBRA_400,
  "633": FIBRA_400,
  "643": FIBRA_400,
  "707": FIBRA_400,
  "712": { occurrences: BRADESCO_400.occurrences },
  "748": SICREDI_400,
  "756": SICOOB_400,
};

/** The columns of one reason in CNAB 400, where they are not two. */
const REASON_WIDTHS: Record<string, number> = { "033": 3, "104": 3, "336": 4, "422": 3 };

export function collectionTexts(format: CnabFormat, bank: string): Texts[] {
  if (format === 240) return BANKS_240[bank] ?? [FEBRABAN];
  return BANKS_400[bank] ? [BANKS_400[bank]] : [];
}

export function reasonWidth(format: CnabFormat, bank: string): number {
  return format === 400 && REASON_WIDTHS[bank] || 2;
}

export function paymentTexts(bank: string): string[] {
  if (bank === "341") return [ITAU_PAYMENTS];
  return bank === "033" ? [SANTANDER_PAYMENTS, PAYMENTS] : [PAYMENTS];
}
