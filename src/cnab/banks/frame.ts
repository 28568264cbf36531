// FEBRABAN's CNAB 240, version 10.6: headers and trailers.

/**
 * The company and its account, as most headers have them.
 * @internal
 */
export const COMPANY = {
  taxIdType: [18, 18, "identifier"],
  taxId: [19, 32, "identifier"],
  agreement: [33, 52, "text"],
  agency: [53, 57, "identifier"],
  agencyDigit: [58, 58, "text"],
  account: [59, 70, "identifier"],
  accountDigit: [71, 71, "text"],
  jointDigit: [72, 72, "text"],
  company: [73, 102, "text"],
} as const;

/**
 * The records that open and close files and batches.
 * @internal
 */
export const FRAME = {
  fileHeader: {
    description: "File header",
    fields: {
      ...COMPANY,
      bankName: [103, 132, "text"],
      directionCode: [143, 143, "identifier"],
      date: [144, 151, "date"],
      time: [152, 157, "identifier"],
      fileNumber: [158, 163, "integer"],
      layoutVersion: [164, 166, "identifier"],
      density: [167, 171, "identifier"],
      bankUse: [172, 191, "text"],
      companyUse: [192, 211, "text"],
    },
  },
  collectionHeader: {
    description: "Header of a batch of boletos",
    role: "batchHeader",
    service: "cobranca",
    fields: {
      batch: [4, 7, "integer"],
      operation: [9, 9, "text"],
      serviceCode: [10, 11, "identifier", { default: "01" }],
      layoutVersion: [14, 16, "identifier"],
      taxIdType: [18, 18, "identifier"],
      taxId: [19, 33, "identifier"],
      agreement: [34, 53, "text"],
      agency: [54, 58, "identifier"],
      agencyDigit: [59, 59, "text"],
      account: [60, 71, "identifier"],
      accountDigit: [72, 72, "text"],
      jointDigit: [73, 73, "text"],
      company: [74, 103, "text"],
      message1: [104, 143, "text"],
      message2: [144, 183, "text"],
      fileNumber: [184, 191, "integer"],
      date: [192, 199, "date"],
      creditDate: [200, 207, "date"],
    },
  },
  paymentHeader: {
    description: "Header of a batch of payments",
    role: "batchHeader",
    service: "pagamento",
    fields: {
      batch: [4, 7, "integer"],
      operation: [9, 9, "text", { default: "C" }],
      serviceCode: [10, 11, "identifier"],
      method: [12, 13, "identifier"],
      layoutVersion: [14, 16, "identifier"],
      ...COMPANY,
      message: [103, 142, "text"],
      street: [143, 172, "text"],
      number: [173, 177, "identifier"],
      complement: [178, 192, "text"],
      city: [193, 212, "text"],
      cep: [213, 220, "identifier"],
      state: [221, 222, "text"],
      paymentForm: [223, 224, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  statementHeader: {
    description: "Header of a statement",
    role: "batchHeader",
    service: "extrato",
    fields: {
      batch: [4, 7, "integer"],
      operation: [9, 9, "text", { default: "E" }],
      serviceCode: [10, 11, "identifier", { default: "04" }],
      method: [12, 13, "identifier"],
      layoutVersion: [14, 16, "identifier"],
      ...COMPANY,
      openingDate: [143, 150, "date"],
      openingCents: [151, 168, "bigCents"],
      openingSign: [169, 169, "text"],
    },
  },
  collectionTrailer: {
    description: "Trailer of a batch of boletos. Its totals are of the whole portfolio.",
    role: "batchTrailer",
    service: "cobranca",
    fields: {
      batch: [4, 7, "integer"],
      recordCount: [18, 23, "integer"],
      simpleCount: [24, 29, "integer"],
      simpleCents: [30, 46, "bigCents"],
      linkedCount: [47, 52, "integer"],
      linkedCents: [53, 69, "bigCents"],
      pledgedCount: [70, 75, "integer"],
      pledgedCents: [76, 92, "bigCents"],
      discountedCount: [93, 98, "integer"],
      discountedCents: [99, 115, "bigCents"],
      notice: [116, 123, "text"],
    },
  },
  paymentTrailer: {
    description: "Trailer of a batch of payments",
    role: "batchTrailer",
    service: "pagamento",
    totals: { sumCents: [{ kind: "A", field: "amountCents" }, { kind: "J", field: "paidCents" }] },
    fields: {
      batch: [4, 7, "integer"],
      recordCount: [18, 23, "integer"],
      sumCents: [24, 41, "bigCents"],
      quantity: [42, 59, "bigInteger", { description: "In hundred-thousandths" }],
      debitNotice: [60, 65, "text"],
      occurrences: [231, 240, "text"],
    },
  },
  statementTrailer: {
    description: "Trailer of a statement",
    role: "batchTrailer",
    service: "extrato",
    totals: {
      debitCents: [{ kind: "E", field: "amountCents", match: { 169: "D" } }],
      creditCents: [{ kind: "E", field: "amountCents", match: { 169: "C" } }],
    },
    fields: {
      batch: [4, 7, "integer"],
      closingDate: [143, 150, "date"],
      closingCents: [151, 168, "bigCents"],
      closingSign: [169, 169, "text"],
      recordCount: [171, 176, "integer"],
      debitCents: [177, 194, "bigCents"],
      creditCents: [195, 212, "bigCents"],
    },
  },
  fileTrailer: {
    description: "File trailer",
    fields: {
      batchCount: [18, 23, "integer"],
      recordCount: [24, 29, "integer"],
      accountCount: [30, 35, "integer"],
    },
  },
} as const;
