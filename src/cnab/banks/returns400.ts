// How each bank's returns differ from the common CNAB 400 layout.
import { type Changes, type Variant, type Variants, without } from "./changes.ts";

/** Where the fee is short, the credit date stands before it. */
const EARLY_CREDIT: Changes = { creditDate: [176, 181, "date"], feeCents: [182, 188, "cents"] };
const NET: Changes = { netCents: [306, 318, "cents"] };
const LIKE_BRADESCO: Changes = { nossoNumero: [71, 82, "identifier"], reasons: [319, 328, "text"] };

/** Fibra, Pine, Rendimento, Delbank and Daycoval share one system. */
const LIKE_FIBRA: Variants = {
  title: {
    fields: {
      nossoNumero: [63, 73, "identifier"],
      reasons: [378, 385, "text"],
      creditDate: [386, 391, "date"],
    },
  },
};

/** Banco do Brasil's title of type 7, for agreements of seven digits. */
export const TITLE_7: Variant = {
  type: "7",
  fields: {
    ...EARLY_CREDIT,
    ...NET,
    agreement: [32, 38, "identifier"],
    companyReference: [39, 63, "text"],
    nossoNumero: [64, 80, "identifier"],
    reasons: [87, 88, "text"],
  },
};

/** By the bank's code. `banks.ts` has their names. */
export const RETURNS_400: Record<string, Variants> = {
  "001": {
    title: {
      fields: {
        ...EARLY_CREDIT,
        agreement: [32, 37, "identifier"],
        nossoNumero: [63, 74, "identifier"],
      },
    },
  },
  "004": { title: { writesCommon: true, fields: without("creditDate") } },
  "033": {
    title: { fields: { reasons: [137, 145, "text"], payerName: [302, 337, "text"] } },
    pix: {
      type: "2",
      fields: {
        keyType: [2, 2, "text"],
        keyOrUrl: [3, 79, "text"],
        transactionId: [80, 114, "text"],
      },
    },
  },
  "041": {
    title: {
      fields: {
        nossoNumero: [63, 72, "identifier"],
        dueDate: [147, 152, "date", { empty: "SEMREG" }],
        reasons: [383, 392, "text"],
      },
    },
  },
  "070": {
    header: { fields: { date: [95, 102, "date"] } },
    title: {
      fields: {
        nossoNumero: [71, 82, "identifier"],
        occurrenceDate: [111, 118, "date"],
        documentNumber: [119, 128, "text"],
        dueDate: [149, 156, "date"],
        faceCents: [157, 169, "cents"],
        feeCents: [180, 192, "cents"],
        rebateCents: [232, 244, "cents"],
        discountCents: [245, 257, "cents"],
        paidCents: [258, 270, "cents"],
        interestCents: [271, 283, "cents"],
        creditDate: [300, 307, "date"],
      },
    },
  },
  "077": {
    title: {
      fields: {
        ...without("feeCents", "rebateCents", "discountCents", "interestCents"),
        nossoNumero: [71, 81, "identifier"],
        occurrenceCode: [90, 91, "identifier"],
        occurrenceDate: [92, 97, "date"],
        documentNumber: [98, 107, "text"],
        dueDate: [119, 124, "date"],
        faceCents: [125, 137, "cents"],
        paidCents: [160, 172, "cents"],
        creditDate: [173, 178, "date"],
        payerName: [182, 221, "text"],
        payerTaxId: [227, 240, "identifier"],
        reasons: [241, 380, "text"],
      },
    },
  },
  "084": { title: { fields: LIKE_BRADESCO } },
  "097": {
    title: {
      writesCommon: true,
      fields: {
        // The manual gives its discount and interest four decimal places, and files two.
        ...without("companyReference", "rebateCents", "discountCents", "interestCents"),
        nossoNumero: [57, 76, "identifier"],
        occurrenceCode: [77, 78, "identifier"],
        occurrenceDate: [79, 84, "date"],
        documentNumber: [85, 94, "text"],
        feeCents: [166, 175, "cents"],
        creditDate: [176, 181, "date"],
        payerTaxId: [340, 353, "identifier"],
        payerName: [354, 393, "text"],
      },
      forms: {
        before2017: {
          match: { 77: "  " },
          fields: {
            ...without("feeCents", "payerTaxId", "payerName"),
            nossoNumero: [63, 73, "identifier"],
          },
        },
      },
    },
  },
  "104": {
    title: {
      fields: {
        companyReference: [32, 56, "text"],
        nossoNumero: [57, 73, "identifier"],
        reasons: [80, 82, "text"],
        fineCents: [280, 292, "cents"],
        creditDate: [294, 299, "date"],
      },
    },
  },
  "133": { title: { fields: LIKE_BRADESCO } },
  "136": {
    title: {
      fields: {
        ...EARLY_CREDIT,
        ...NET,
        companyReference: undefined,
        nossoNumero: [46, 62, "identifier"],
        documentNumber: [280, 305, "text"],
        reasons: [319, 326, "text"],
      },
    },
  },
  "224": LIKE_FIBRA,
  "237": {
    title: { fields: LIKE_BRADESCO },
    pix: { type: "4", fields: { keyOrUrl: [29, 105, "text"], transactionId: [106, 140, "text"] } },
    // Most of a trailer describes the portfolio at the bank. These describe the file.
    trailer: {
      fields: { registeredCount: [58, 62, "integer"], settledCount: [87, 91, "integer"] },
      totals: {
        registeredCount: [{ kind: "title", match: { 109: "02" } }],
        settledCount: [{ kind: "title", match: { 109: "06" } }],
      },
    },
  },
  "336": {
    title: { fields: { nossoNumero: [63, 73, "identifier"], reasons: [378, 393, "text"] } },
  },
  "341": {
    title: { fields: { payerName: [325, 354, "text"], reasons: [378, 385, "text"] } },
    pix: { type: "3", fields: { code: [2, 391, "text"], error: [392, 394, "text"] } },
    trailer: {
      fields: { titleCount: [213, 220, "integer"], faceCents: [221, 234, "cents"] },
      totals: {
        titleCount: [{ kind: "title" }],
        faceCents: [{ kind: "title", field: "faceCents" }],
      },
    },
  },
  "399": {
    title: {
      writesCommon: true,
      fields: {
        nossoNumero: [63, 73, "identifier"],
        creditDate: undefined,
        reasons: [302, 303, "text"],
      },
    },
  },
  "422": {
    title: { fields: { nossoNumero: [63, 71, "identifier"], reasons: [105, 107, "text"] } },
  },
  "435": LIKE_FIBRA,
  "633": LIKE_FIBRA,
  "643": LIKE_FIBRA,
  "707": LIKE_FIBRA,
  "712": { title: { fields: LIKE_BRADESCO } },
  "748": {
    header: { fields: { date: [95, 102, "date", { format: "YYYYMMDD" }] } },
    title: {
      fields: {
        companyReference: undefined,
        nossoNumero: [48, 62, "text"],
        fineCents: [280, 292, "cents"],
        reasons: [319, 328, "text"],
        creditDate: [329, 336, "date", { format: "YYYYMMDD" }],
      },
    },
  },
  "756": {
    title: {
      fields: {
        ...EARLY_CREDIT,
        nossoNumero: [63, 73, "identifier"],
        nossoNumeroDigit: [74, 74, "text"],
        reasons: [81, 82, "text"],
      },
    },
  },
};

/** The fields of a title that stand elsewhere from one bank to the next. */
export const UNSHARED_FIELDS: readonly string[] = [
  "companyReference",
  "nossoNumero",
  "feeCents",
  "creditDate",
];
