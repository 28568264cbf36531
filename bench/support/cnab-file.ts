import { CnabLayout, writeCnab } from "../../src/cnab/mod.ts";
import { Random } from "../../src/core/mod.ts";

/** Ten fields of a transfer: six numbers, two dates and two texts. */
export const FIELDS = {
  sequence: [9, 13, "integer"],
  bank: [21, 23, "integer"],
  agency: [24, 28, "integer"],
  account: [30, 41, "integer"],
  payee: [44, 73, "text"],
  reference: [74, 93, "text"],
  paymentDate: [94, 101, "date"],
  amountCents: [120, 134, "cents"],
  actualDate: [155, 162, "date"],
  actualCents: [163, 177, "cents"],
} as const;

export const layout = new CnabLayout({
  format: 240,
  bank: "237",
  records: { A: { fields: FIELDS } },
});

/** A file of transfers in ten batches. 100,000 of them make 24 MB. */
export function transfers(count: number): Uint8Array {
  const random = new Random(1);
  const word = (): string => random.pick(["MARIA", "JOSE", "SILVA", "COMERCIO", "DE", "LTDA"]);
  const date = (): string => `2026-0${random.int(1, 9)}-${random.int(10, 28)}`;
  const transfer = () => ({
    bank: random.int(1, 999),
    agency: random.int(1, 9999),
    account: random.int(1, 999_999_999),
    payee: [word(), word(), word()].join(" "),
    reference: `NF ${random.int(1, 999_999)}`,
    paymentDate: date(),
    amountCents: random.int(1, 50_000_000),
    actualDate: date(),
    actualCents: random.int(1, 50_000_000),
  });
  const batch = () => ({ details: Array.from({ length: count / 10 }, transfer) });
  return writeCnab(layout, { batches: Array.from({ length: 10 }, batch) });
}
