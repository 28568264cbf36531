// Where Itaú's payments (SISPAG) and statements depart from FEBRABAN's CNAB 240.
import type { RecordDeclarations, TotalTerm } from "../declarations.ts";
import { type Changes, type Variant, type Variants, without } from "./changes.ts";

/** Only inclusions count towards a batch's sums, and no change or cancellation. */
function included(field: string, ...kinds: string[]): TotalTerm[] {
  return kinds.flatMap((kind) =>
    ["000", "001", "002", "003"].map((movement) => ({ kind, field, match: { 15: movement } }))
  );
}

/** The sum of a batch that is not of taxes. */
const SISPAG_SUM: TotalTerm[] = [
  ...included("amountCents", "A", "O"),
  ...included("paidCents", "J"),
];

type TaxForm = NonNullable<Variant["forms"]>[string];

/** A kind of tax, by the first column of each amount (14 wide) and date (8 wide). */
function tax(kinds: string[], starts: Record<string, number>): TaxForm {
  const fields: Changes = { taxData: [20, Math.min(...Object.values(starts)) - 1, "text"] };
  for (const [name, start] of Object.entries(starts)) {
    fields[name] = name.endsWith("Date")
      ? [start, start + 7, "date"]
      : [start, start + 13, "cents"];
  }
  return { match: { 18: kinds }, fields };
}

const TAXES: Record<string, TaxForm> = {
  gps: tax(["01"], {
    principalCents: 44,
    otherEntitiesCents: 58,
    correctionCents: 72,
    amountCents: 86,
    paymentDate: 100,
  }),
  darf: tax(["02", "03"], {
    principalCents: 64,
    fineCents: 78,
    interestCents: 92,
    amountCents: 106,
    dueDate: 120,
    paymentDate: 128,
  }),
  darj: tax(["04"], {
    principalCents: 64,
    correctionCents: 78,
    interestCents: 92,
    fineCents: 106,
    amountCents: 120,
    dueDate: 134,
    paymentDate: 142,
  }),
  icms: tax(["05"], {
    principalCents: 83,
    interestCents: 97,
    fineCents: 111,
    amountCents: 125,
    dueDate: 139,
    paymentDate: 147,
  }),
  vehicle: tax(["07", "08"], {
    principalCents: 67,
    discountCents: 81,
    amountCents: 95,
    dueDate: 109,
    paymentDate: 117,
  }),
  fgts: {
    match: { 18: "11" },
    fields: {
      taxData: [20, 113, "text"],
      taxpayerName: [114, 143, "text"],
      paymentDate: [144, 151, "date"],
      amountCents: [152, 165, "cents"],
    },
  },
};

/** The methods of the batches whose details are segments N. */
const TAX_METHODS = ["16", "17", "18", "21", "22", "25", "27", "35"];

function statementSum(sign: string): TotalTerm[] {
  // Entries of type 5 lie in the future, and are in no balance yet.
  return [" ", "1", "2"].map((type) => ({
    kind: "E",
    field: "amountCents",
    match: { 15: type, 169: sign },
  }));
}

/** Itaú's own columns. */
export const ITAU: Variants = {
  fileHeader: { fields: { sispagVersion: [15, 17, "text"] } },
  A: {
    fields: {
      bankReference: [135, 149, "text"],
      information: [178, 197, "text"],
      documentNumber: [198, 203, "identifier"],
      payeeTaxId: [204, 217, "identifier"],
    },
    forms: {
      pix: {
        inBatch: { 12: "45" },
        fields: { quantity: undefined, ispb: [105, 112, "text"], transferType: [113, 114, "text"] },
      },
    },
  },
  B: {
    writesCommon: true,
    fields: {
      ...without("dueDate", "documentCents", "rebateCents", "discountCents", "interestCents"),
      ...without("fineCents", "payeeCode", "notice", "siapeUnit", "ispb"),
      email: [128, 227, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  BPix: {
    writesCommon: true,
    fields: {
      ...without("siapeUnit", "ispb"),
      transactionId: [33, 62, "text"],
      information: [63, 127, "text"],
      key: [128, 227, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  J: { fields: { bankReference: [216, 230, "text"], currency: undefined } },
  Z: {
    fields: {
      protocol: undefined,
      companyReference: [79, 98, "text"],
      bankReference: [104, 118, "text"],
    },
  },
  O: {
    fields: {
      barcode: [18, 65, "text"],
      payeeName: [66, 95, "text"],
      dueDate: [96, 103, "date"],
      currency: [104, 106, "text", { default: "REA" }],
      amountCents: [122, 136, "cents"],
      paymentDate: [137, 144, "date"],
      actualCents: [145, 159, "cents"],
      companyReference: [175, 194, "text"],
      bankReference: [216, 230, "text"],
    },
  },
  N: {
    fields: {
      ...without("paymentDate", "amountCents"),
      taxKind: [18, 19, "identifier"],
      taxData: [20, 165, "text"],
      taxpayerName: [166, 195, "text"],
      companyReference: [196, 215, "text"],
      bankReference: [216, 230, "text"],
    },
    forms: TAXES,
  },
  E: { fields: { availability: [15, 15, "text", { description: "1 now, 2 to clear, 5 future" }] } },
  paymentTrailer: {
    totals: { sumCents: SISPAG_SUM },
    forms: {
      taxes: {
        inBatch: { 12: TAX_METHODS },
        totals: {
          principalCents: included("principalCents", "N"),
          otherEntitiesCents: included("otherEntitiesCents", "N"),
          additionCents: ["correctionCents", "interestCents", "fineCents"]
            .flatMap((field) => included(field, "N")),
          sumCents: included("amountCents", "N"),
        },
        fields: {
          ...without("quantity", "debitNotice"),
          principalCents: [24, 37, "bigCents"],
          otherEntitiesCents: [38, 51, "bigCents"],
          additionCents: [52, 65, "bigCents"],
          sumCents: [66, 79, "bigCents"],
        },
      },
    },
  },
  statementTrailer: { totals: { debitCents: statementSum("D"), creditCents: statementSum("C") } },
};

/**
 * The lines of a payslip, which follow a salary.
 * @internal
 */
export const PAYSLIP = {
  payslip: {
    description: "A line of the payslip of the salary before it",
    segment: "E",
    inBatch: { 9: "C" },
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      segment: [14, 14, "text"],
      movement: [18, 18, "text"],
      content: [19, 218, "text"],
      occurrences: [231, 240, "text"],
    },
  },
} as const;

/** A payslip's summary (D) and messages (F) are further forms of its lines. */
export const PAYSLIP_RECORDS: RecordDeclarations = {
  payslip: {
    ...PAYSLIP.payslip,
    forms: Object.fromEntries(["D", "F"].map((segment) => {
      const { movement: _, ...fields } = PAYSLIP.payslip.fields;
      return [segment, {
        segment,
        match: { 14: segment },
        fields: { ...fields, content: [18, 230, "text"] },
      }];
    })),
  },
};
