/** What a bank's collection returns mean, beyond their columns. */
export interface CollectionRules {
  /** The occurrence codes of a payment, whole or in part. */
  settledCodes?: readonly string[];
  /** The fields that the payer paid too, and that the bank leaves out of `paidCents`. */
  paidLeavesOut?: readonly string[];
}

/** Settled, and settled after a write-off or without registration. */
const FEBRABAN = ["06", "17"];

/** The banks whose CNAB 240 is known to follow FEBRABAN, or to depart as `variants.ts` says. */
export const BANKS_240: Record<string, CollectionRules> = {
  "001": { settledCodes: FEBRABAN },
  "033": { settledCodes: FEBRABAN },
  "041": { settledCodes: FEBRABAN },
  "104": { settledCodes: FEBRABAN },
  "208": { settledCodes: FEBRABAN },
  "237": { settledCodes: FEBRABAN },
  "341": { settledCodes: [...FEBRABAN, "08"] },
  "748": { settledCodes: FEBRABAN },
  "756": { settledCodes: FEBRABAN },
};

/** CNAB 240 standardises its codes, and CNAB 400 does not. */
export const COMMON_RULES: Record<240 | 400, CollectionRules> = {
  240: { settledCodes: FEBRABAN },
  400: {},
};

/** A payment by a cheque that has yet to clear is not counted as settled. */
export const BANKS_400: Record<string, CollectionRules> = {
  "001": { settledCodes: ["05", "06", "07", "08", "15"] },
  "033": { settledCodes: ["06", "07", "08", "17"] },
  "041": { settledCodes: ["06", "07", "08", "15"] },
  "077": { settledCodes: ["06"] },
  "104": { settledCodes: ["21", "22"], paidLeavesOut: ["interestCents", "fineCents"] },
  "136": { settledCodes: ["01", "06", "09"] },
  "237": { settledCodes: ["06", "15", "17"] },
  "341": { settledCodes: ["06", "07", "08"], paidLeavesOut: ["feeCents"] },
  "748": { settledCodes: ["06", "15", "17"] },
  "756": { settledCodes: ["05", "06", "15"] },
};

/** The names of the banks that have a layout. */
export const BANK_NAMES: Readonly<Record<string, string>> = {
  "001": "Banco do Brasil",
  "033": "Santander",
  "041": "Banrisul",
  "077": "Inter",
  "104": "Caixa",
  "136": "Unicred",
  "208": "BTG Pactual",
  "237": "Bradesco",
  "341": "Itaú",
  "748": "Sicredi",
  "756": "Sicoob",
};
