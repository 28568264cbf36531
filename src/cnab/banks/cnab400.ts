// CNAB 400 has no standard. These are the columns that most banks share, and each bank's own.
import type { RecordDeclaration } from "../declarations.ts";
import type { Changes } from "./variants.ts";

/**
 * The records of the common layout.
 * @internal
 */
export const COMMON_400 = {
  header: {
    description: "File header",
    role: "fileHeader",
    fields: {
      directionCode: [2, 2, "identifier"],
      directionName: [3, 9, "text"],
      serviceCode: [10, 11, "identifier", { default: "01" }],
      serviceName: [12, 26, "text", { default: "COBRANCA" }],
      account: [27, 46, "text"],
      company: [47, 76, "text"],
      bank: [77, 79, "identifier"],
      bankName: [80, 94, "text"],
      date: [95, 100, "date"],
    },
  },
  title: {
    description: "An event on a boleto",
    fields: {
      companyReference: [38, 62, "text"],
      nossoNumero: [63, 70, "identifier"],
      occurrenceCode: [109, 110, "identifier"],
      occurrenceDate: [111, 116, "date"],
      documentNumber: [117, 126, "text"],
      dueDate: [147, 152, "date"],
      faceCents: [153, 165, "cents"],
      feeCents: [176, 188, "cents"],
      rebateCents: [228, 240, "cents"],
      discountCents: [241, 253, "cents"],
      paidCents: [254, 266, "cents"],
      interestCents: [267, 279, "cents"],
      creditDate: [296, 301, "date"],
    },
  },
  trailer: {
    description: "File trailer",
    role: "fileTrailer",
    fields: {
      recordCount: [395, 400, "integer"],
    },
  },
} as const;

/** Where the fee is short, the credit date stands before it. */
const EARLY_CREDIT: Changes = { creditDate: [176, 181, "date"], feeCents: [182, 188, "cents"] };

/** Banco do Brasil's title of type 7, for agreements of seven digits. */
export const TITLE_7: Changes = {
  ...EARLY_CREDIT,
  companyReference: [39, 63, "text"],
  nossoNumero: [64, 80, "identifier"],
  reasons: [87, 88, "text"],
};

/** How each bank's returns differ from the common layout. */
export const RETURNS_400: Record<string, Record<string, Changes>> = {
  // Banco do Brasil
  "001": {
    title: {
      ...EARLY_CREDIT,
      nossoNumero: [63, 74, "identifier"],
    },
  },
  // Santander
  "033": {
    title: {
      reasons: [137, 145, "text"],
      payerName: [302, 337, "text"],
    },
  },
  // Banrisul
  "041": {
    title: {
      nossoNumero: [63, 72, "identifier"],
      dueDate: [147, 152, "date", { empty: "SEMREG" }],
      reasons: [383, 392, "text"],
    },
  },
  // Inter
  "077": {
    title: {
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
      feeCents: undefined,
      rebateCents: undefined,
      discountCents: undefined,
      interestCents: undefined,
    },
  },
  // Caixa
  "104": {
    title: {
      companyReference: [32, 56, "text"],
      nossoNumero: [57, 73, "identifier"],
      reasons: [80, 82, "text"],
      fineCents: [280, 292, "cents"],
      creditDate: [294, 299, "date"],
    },
  },
  // Unicred
  "136": {
    title: {
      ...EARLY_CREDIT,
      companyReference: undefined,
      nossoNumero: [46, 62, "identifier"],
      documentNumber: [280, 305, "text"],
      reasons: [319, 326, "text"],
    },
  },
  // Bradesco
  "237": {
    title: {
      nossoNumero: [71, 82, "identifier"],
      reasons: [319, 328, "text"],
    },
    trailer: {
      registeredCount: [58, 62, "integer"],
      settledCount: [87, 91, "integer"],
    },
  },
  // Itaú
  "341": {
    title: {
      payerName: [325, 354, "text"],
      reasons: [378, 385, "text"],
    },
    trailer: {
      titleCount: [213, 220, "integer"],
      faceCents: [221, 234, "cents"],
    },
  },
  // Sicredi
  "748": {
    header: {
      date: [95, 102, "date", { format: "YYYYMMDD" }],
    },
    title: {
      companyReference: undefined,
      nossoNumero: [48, 62, "text"],
      reasons: [319, 328, "text"],
      creditDate: [329, 336, "date", { format: "YYYYMMDD" }],
    },
  },
  // Sicoob
  "756": {
    title: {
      ...EARLY_CREDIT,
      nossoNumero: [63, 73, "identifier"],
      nossoNumeroDigit: [74, 74, "text"],
      reasons: [81, 82, "text"],
    },
  },
};

/** The totals that describe the file. Most of a trailer describes the portfolio at the bank. */
export const TOTALS_400: Record<string, RecordDeclaration["totals"]> = {
  "237": {
    registeredCount: [{ kind: "title", match: { 109: "02" } }],
    settledCount: [{ kind: "title", match: { 109: "06" } }],
  },
  "341": { titleCount: [{ kind: "title" }], faceCents: [{ kind: "title", field: "faceCents" }] },
};
