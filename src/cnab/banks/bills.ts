// FEBRABAN's CNAB 240, version 10.6: bills, taxes, and the boletos that a company is asked to pay.
import { BY_CODE } from "./boletos.ts";
import { BARCODE } from "./payments.ts";

/**
 * The segments that pay bills and taxes, or add to a payment.
 * @internal
 */
export const BILLS = {
  O: {
    description: "The payment of a bill or a tax that has a barcode",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movementType: [15, 15, "identifier"],
      instruction: [16, 17, "identifier"],
      barcode: [18, 61, "identifier", BARCODE],
      payeeName: [62, 91, "text"],
      dueDate: [92, 99, "date"],
      paymentDate: [100, 107, "date"],
      amountCents: [108, 122, "cents"],
      companyReference: [123, 142, "text"],
      bankReference: [143, 162, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  N: {
    description: "The payment of a tax that has no barcode",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movementType: [15, 15, "identifier"],
      instruction: [16, 17, "identifier"],
      companyReference: [18, 37, "text"],
      bankReference: [38, 57, "text"],
      taxpayerName: [58, 87, "text"],
      paymentDate: [88, 95, "date"],
      amountCents: [96, 110, "cents"],
      taxData: [111, 230, "text", { description: "The fields of this kind of tax" }],
      occurrences: [231, 240, "text"],
    },
  },
  W: {
    description: "More about the tax before it",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      information1: [17, 96, "text"],
      information2: [97, 176, "text"],
      taxKind: [177, 178, "text"],
      taxData: [179, 228, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  C: {
    description: "What was withheld from the payment before it",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      incomeTaxCents: [18, 32, "cents"],
      issCents: [33, 47, "cents"],
      iofCents: [48, 62, "cents"],
      otherDeductionCents: [63, 77, "cents"],
      otherAdditionCents: [78, 92, "cents"],
      inssCents: [113, 127, "cents"],
    },
  },
} as const;

/**
 * Débito Direto Autorizado: the boletos that others have issued to the company.
 * @internal
 */
export const DDA = {
  ddaHeader: {
    description: "Header of a batch of boletos to pay",
    role: "batchHeader",
    match: { 9: "I" },
    fields: {
      batch: [4, 7, "integer"],
      operation: [9, 9, "text"],
      serviceCode: [10, 11, "identifier", { default: "03" }],
      layoutVersion: [14, 16, "identifier"],
      taxIdType: [18, 18, "identifier"],
      taxId: [19, 33, "identifier"],
      agreement: [34, 53, "text"],
      agency: [54, 58, "identifier"],
      agencyDigit: [59, 59, "text"],
      account: [60, 71, "identifier"],
      accountDigit: [72, 72, "text"],
      company: [74, 103, "text"],
    },
  },
  ddaTrailer: {
    description: "Trailer of a batch of boletos to pay",
    role: "batchTrailer",
    inBatch: { 9: "I" },
    totals: { sumCents: [{ kind: "G", field: "faceCents" }] },
    fields: {
      batch: [4, 7, "integer"],
      recordCount: [18, 23, "integer"],
      sumCents: [24, 41, "bigCents"],
    },
  },
  G: {
    description: "A boleto to pay",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      barcode: [18, 61, "identifier", BARCODE],
      beneficiaryIdType: [62, 62, "identifier"],
      beneficiaryTaxId: [63, 77, "identifier"],
      beneficiaryName: [78, 107, "text"],
      dueDate: [108, 115, "date"],
      faceCents: [116, 130, "cents"],
      currency: [146, 147, "identifier"],
      documentNumber: [148, 162, "text"],
      species: [180, 181, "identifier"],
      issueDate: [182, 189, "date"],
      dailyInterestCents: [190, 204, "cents"],
      discountCode: [205, 205, "identifier"],
      discountDate: [206, 213, "date"],
      discountValue: [214, 228, "integer", BY_CODE],
      protestCode: [229, 229, "identifier"],
      protestDays: [230, 231, "integer"],
      lastDate: [232, 239, "date", { description: "The last day on which it can be paid" }],
    },
  },
  H: {
    description: "The guarantor, further discounts and fine of the boleto before it",
    inBatch: { 9: "I" },
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      guarantorIdType: [18, 18, "identifier"],
      guarantorTaxId: [19, 33, "identifier"],
      guarantorName: [34, 73, "text"],
      discount2Code: [74, 74, "identifier"],
      discount2Date: [75, 82, "date"],
      discount2Value: [83, 97, "integer", BY_CODE],
      discount3Code: [98, 98, "identifier"],
      discount3Date: [99, 106, "date"],
      discount3Value: [107, 121, "integer", BY_CODE],
      fineCode: [122, 122, "identifier"],
      fineDate: [123, 130, "date"],
      fineValue: [131, 145, "integer", BY_CODE],
      rebateCents: [146, 160, "cents"],
      message1: [161, 200, "text"],
      message2: [201, 240, "text"],
    },
  },
} as const;
