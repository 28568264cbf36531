// What a bank's collection returns mean, beyond their columns.

/** What happened to a boleto, whatever the bank calls it. Only `paid` is money received. */
export type CnabEvent =
  | "registered"
  | "refused"
  | "paid"
  | "paymentNotice"
  | "noticeCancelled"
  | "reversed"
  | "writtenOff"
  | "sentToProtest"
  | "protested"
  | "changed"
  | "instructionRefused"
  | "fee"
  | "other";

/** Occurrence codes by their event, with blanks between them. A later event takes a code over. */
export type Events = Partial<Record<CnabEvent, string>>;

/** How to make titles of one bank's records. */
export interface CollectionRules {
  /** Empty where the codes are not known. */
  events: readonly Events[];
  /** Whether a code that is not listed could be a payment. */
  incomplete?: boolean;
  /** An occurrence that is a payment when it has this reason. */
  paidWith?: readonly [code: string, reason: string];
  /** What the paid column holds, where that is not all that the payer paid. */
  paidIs?: "net" | "principal" | "principalOrTotal";
  /** The part of the nosso número that the company chose, as `slice` takes it. */
  number?: readonly [start: number, end?: number] | "afterAgreement";
}

const FEBRABAN: Events = {
  registered: "02",
  refused: "03",
  paid: "06 17",
  paymentNotice: "45 50",
  reversed: "44",
  writtenOff: "09 54",
  sentToProtest: "23",
  protested: "25",
  changed: "07 08 12 13 14 27 33 34 38 39 40 41 42 43 48 49 55 56 57 58 59 60 61 64 65",
  instructionRefused: "26 30",
  fee: "28",
  other: "04 05 11 15 19 20 24 29 35 36 37 46 47 51 52 53 63",
};

/** What most banks' CNAB 400 has in common. */
const USUAL: Events = {
  registered: "02",
  refused: "03",
  paid: "06",
  writtenOff: "09 10",
  changed: "12 13 14",
  sentToProtest: "23",
};

const BRADESCO: Events = {
  paid: "15 17",
  paymentNotice: "16",
  refused: "24",
  reversed: "40",
  changed: "21 33",
  instructionRefused: "27 30 32",
  fee: "28",
};

const ITAU: Events = {
  registered: "64 73",
  refused: "60",
  paid: "08",
  paymentNotice: "65",
  reversed: "69",
  writtenOff: "47",
  protested: "32",
  changed: "04 05",
  instructionRefused: "15 16 17 18 74",
  fee: "26 27 28 29 30 33 34 35 36 37 38 39 40 41 42 43 44 45 46 48 51 52 53 54 55 56 61 62 " +
    "80 82 83 85 86 87 88 89 90 91 92 93",
};

/** Its 02 and 03 answer an instruction too. */
const UNICRED: Events = {
  registered: "02",
  refused: "03",
  paid: "01 06 09",
  paymentNotice: "07",
  sentToProtest: "11",
};

const WHOLE = [0] as const;
const BEFORE_DIGIT = [0, -1] as const;
const STANDARD: CollectionRules = { events: [FEBRABAN] };

/** The banks whose CNAB 240 is known to follow FEBRABAN, or to depart as `variants.ts` says. */
export const BANKS_240: Record<string, CollectionRules> = {
  "001": { ...STANDARD, number: "afterAgreement" },
  "004": STANDARD,
  "033": {
    events: [FEBRABAN, { paymentNotice: "93", noticeCancelled: "94", changed: "91 92" }],
    paidWith: ["09", "92"],
    number: BEFORE_DIGIT,
  },
  "041": {
    events: [FEBRABAN, { paymentNotice: "AB" }],
    number: [0, 8],
  },
  "085": { events: [FEBRABAN, { paid: "76 77", instructionRefused: "89" }], number: [-9] },
  "097": { ...STANDARD, number: [-6] },
  "104": {
    events: [FEBRABAN, {
      paymentNotice: "46",
      noticeCancelled: "47",
      changed: "45 62",
      refused: "40",
      instructionRefused: "39 41",
      other: "38",
    }],
    number: [2],
  },
  "133": STANDARD,
  "136": { events: [UNICRED], number: BEFORE_DIGIT },
  "208": STANDARD,
  "237": { ...STANDARD, number: [8, 19] },
  "341": { events: [USUAL, ITAU], paidIs: "net", number: [3, 11] },
  "422": STANDARD,
  "748": { events: [FEBRABAN, { instructionRefused: "36" }], number: [0, 8] },
  "756": { ...STANDARD, number: [0, 9] },
};

/** CNAB 240 standardises its codes, though banks add to them. CNAB 400 does not. */
export const COMMON_RULES: Record<240 | 400, CollectionRules> = {
  240: { ...STANDARD, incomplete: true },
  400: { events: [], incomplete: true },
};

const LIKE_FIBRA: CollectionRules = {
  events: [USUAL, {
    registered: "01",
    paid: "08",
    protested: "43",
    changed: "05 22",
    instructionRefused: "15 16",
    fee: "28 40 96 97 98 99",
  }],
  paidIs: "principalOrTotal",
  number: BEFORE_DIGIT,
};
const LIKE_BRADESCO: CollectionRules = { events: [USUAL, BRADESCO], number: BEFORE_DIGIT };

/** A payment by a cheque that has yet to clear is a notice. */
export const BANKS_400: Record<string, CollectionRules> = {
  "001": {
    events: [USUAL, {
      paid: "05 07 08 15",
      paymentNotice: "46",
      reversed: "44",
      changed: "16 21 22 25 26 31 32 33 34 35 36 37 38 39 41 42 72",
      fee: "28 96 97 98",
    }],
    number: "afterAgreement",
  },
  "004": {
    events: [USUAL, {
      refused: "51",
      paid: "07 08",
      writtenOff: "15",
      protested: "10",
      changed: "04 18 21 22",
      instructionRefused: "52 54 56 57 58 59 60 61 62 63 64 65 68 69 70 71 72",
    }],
    number: BEFORE_DIGIT,
  },
  "033": {
    events: [USUAL, {
      paid: "07 08 17",
      paymentNotice: "93",
      noticeCancelled: "94",
      sentToProtest: "21",
      protested: "15",
      changed: "61 62 63",
      instructionRefused: "01 16 39",
      fee: "24",
    }],
    number: BEFORE_DIGIT,
  },
  "041": {
    events: [USUAL, {
      registered: "47",
      paid: "07 08 15",
      paymentNotice: "30 31",
      writtenOff: "04",
      protested: "40",
      changed: "16 18 42",
      fee: "41 44",
    }],
    number: [0, 8],
  },
  "070": COMMON_RULES[400],
  "077": {
    events: [{ registered: "02", refused: "03", paid: "06", writtenOff: "07" }],
    number: WHOLE,
  },
  "084": LIKE_BRADESCO,
  "097": {
    events: [{
      registered: "01",
      paid: "02",
      writtenOff: "03 04",
      refused: "06",
      changed: "07",
      instructionRefused: "08",
      other: "05",
    }],
    incomplete: true,
    number: [-6],
  },
  "104": {
    events: [{
      registered: "01",
      refused: "99",
      paid: "21 22",
      paymentNotice: "35",
      noticeCancelled: "36",
      reversed: "33",
      writtenOff: "02 23 24",
      sentToProtest: "26",
      protested: "25",
      changed: "03 04 05 06 07 08 09 10 11 12 30",
      fee: "31 32 34",
    }],
    paidIs: "principal",
    number: [2],
  },
  "133": { ...STANDARD, number: BEFORE_DIGIT },
  "136": { events: [UNICRED], number: BEFORE_DIGIT },
  "224": LIKE_FIBRA,
  "237": LIKE_BRADESCO,
  "336": {
    events: [USUAL, {
      paid: "07 08 75",
      paymentNotice: "65 72",
      noticeCancelled: "74",
      reversed: "69",
      protested: "32",
      changed: "04 05 95",
      instructionRefused: "15 16 17 90",
      fee: "36 37 96 97 98 99",
    }],
    paidIs: "principalOrTotal",
    number: BEFORE_DIGIT,
  },
  "341": { events: [USUAL, ITAU, { paid: "07" }], paidIs: "net", number: WHOLE },
  "399": {
    events: [USUAL, {
      paid: "07 15 16 31 32 33 36 38 39",
      sentToProtest: "17",
      protested: "37",
      changed: "21 27 49 72 73 74",
      instructionRefused: "71",
      fee: "69",
      other: "23",
    }],
    paidIs: "principalOrTotal",
    number: BEFORE_DIGIT,
  },
  "422": {
    events: [USUAL, { paid: "15 41", protested: "40", changed: "51 52 53 54", fee: "43" }],
    number: BEFORE_DIGIT,
  },
  "435": LIKE_FIBRA,
  "633": LIKE_FIBRA,
  "643": LIKE_FIBRA,
  "707": LIKE_FIBRA,
  "712": LIKE_BRADESCO,
  "748": { events: [USUAL, BRADESCO], number: [0, 8] },
  "756": { events: [USUAL, { paid: "05 15", changed: "27 48" }], number: WHOLE },
};
