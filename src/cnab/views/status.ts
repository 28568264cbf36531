// What the occurrence codes of a payment say of it.

/** Where a payment stands. Only `paid` is money that has left the account for good. */
export type CnabPaymentStatus =
  | "requested"
  | "scheduled"
  | "paid"
  | "refused"
  | "cancelled"
  | "reversed"
  | "unknown";

/** Codes by what they say, with blanks between them. Any other code is a refusal. */
type Codes = Partial<Record<CnabPaymentStatus | "remark", string>>;

const FEBRABAN: Codes = {
  paid: "00 03",
  scheduled: "BD BE",
  cancelled: "02 BF",
  remark: "ZA ZB ZC ZD",
};

const BANKS: Record<string, Codes> = {
  // A blocked payment waits for someone to authorise it.
  "033": { ...FEBRABAN, scheduled: "BD BE B1 B3 B4 B8 ZV", reversed: "ZA", remark: undefined },
  "341": {
    paid: "00 CP FC FD",
    scheduled: "BD BE AE EM IR LA PD RS",
    cancelled: "CE LC NA SS",
    reversed: "DV EX",
  },
};

const PRECEDENCE = ["reversed", "cancelled", "scheduled", "refused", "paid"] as const;
const REVERSAL = "3";
const EXCLUSION = "9";

/** The codes in an occurrences field. After another code, 00 is padding and not "paid". */
export function occurrenceCodes(text: string): string[] {
  const codes = text.match(/\S\S?/g) ?? [];
  return codes.filter((code, at) => at === 0 || code !== "00");
}

/** The status of a payment in a remittance. */
export function requestedStatus(movementType: string): CnabPaymentStatus {
  return movementType === EXCLUSION ? "cancelled" : "requested";
}

/** The status of a payment in a return. */
export function returnedStatus(
  bank: string,
  codes: readonly string[],
  movementType: string,
): CnabPaymentStatus {
  const meanings = Object.entries(BANKS[bank] ?? FEBRABAN);
  const said = codes.map((code) =>
    meanings.find(([, listed]) => code.length === 2 && listed?.includes(code))?.[0] ?? "refused"
  );
  const status = said[0] === "paid" && said.includes("scheduled") && !said.includes("refused")
    ? "paid"
    : PRECEDENCE.find((one) => said.includes(one)) ?? "unknown";
  if (status === "refused") return status;
  if (movementType === REVERSAL) return "reversed";
  return movementType === EXCLUSION && status !== "unknown" ? "cancelled" : status;
}
