// The optional records that add to the boleto before them.

/**
 * Segments S and Y of CNAB 240.
 * @internal
 */
export const ADDITIONS_240 = {
  S: {
    description: "Messages to print on the boleto before it",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      printType: [18, 18, "text"],
      content: [19, 240, "text", { description: "Its columns depend on the bank and printType" }],
    },
  },
  Y: {
    description: "An optional record of the boleto before it",
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      optionalCode: [18, 19, "identifier"],
      content: [20, 240, "text", { description: "Its columns depend on optionalCode" }],
    },
  },
  Y01: {
    description: "The guarantor of the boleto before it",
    segment: "Y",
    match: { 18: "01" },
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      guarantorIdType: [20, 20, "identifier"],
      guarantorTaxId: [21, 35, "identifier"],
      guarantorName: [36, 75, "text"],
      address: [76, 115, "text"],
      district: [116, 130, "text"],
      cep: [131, 138, "identifier"],
      city: [139, 153, "text"],
      state: [154, 155, "text"],
    },
  },
  Y03: {
    description: "Where to send the boleto before it, and its Pix charge",
    segment: "Y",
    match: { 18: "03" },
    // In a batch of DDA, the same code is the payer's address.
    inBatch: { 9: ["R", "T", " "] },
    fields: {
      batch: [4, 7, "integer"],
      sequence: [9, 13, "integer"],
      movement: [16, 17, "identifier"],
      email: [20, 69, "text"],
      phone: [70, 80, "text"],
      keyType: [81, 81, "text"],
      keyOrUrl: [82, 158, "text"],
      transactionId: [159, 193, "text"],
    },
  },
} as const;

/**
 * The same for CNAB 400, where each bank has a record type and columns of its own.
 * @internal
 */
export const ADDITIONS_400 = {
  pix: { description: "The Pix charge of the boleto before it", fields: {} },
  fine: { description: "The fine of the boleto before it", fields: {} },
  addition: {
    description: "Messages, a credit split or a guarantor, for the boleto before it",
    fields: {
      recordType: [1, 1, "identifier"],
      content: [2, 394, "text", { description: "Its columns depend on the bank" }],
    },
  },
} as const;
