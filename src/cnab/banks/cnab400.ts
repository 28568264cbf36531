// CNAB 400 has no standard. These are the columns that most banks share.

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

/**
 * The title of a remittance, in the columns that most banks share.
 * @internal
 */
export const BOLETO_400 = {
  boleto: {
    description: "A boleto to register or change",
    fields: {
      companyReference: [38, 62, "text"],
      nossoNumero: [63, 70, "identifier"],
      movement: [109, 110, "identifier", { default: "01" }],
      documentNumber: [111, 120, "text"],
      dueDate: [121, 126, "date", { empty: "888888" }],
      faceCents: [127, 139, "cents"],
      collectingBank: [140, 142, "identifier"],
      collectingAgency: [143, 147, "identifier"],
      species: [148, 149, "identifier"],
      acceptance: [150, 150, "text", { default: "N" }],
      issueDate: [151, 156, "date"],
      instruction1: [157, 158, "identifier"],
      instruction2: [159, 160, "identifier"],
      dailyInterestCents: [161, 173, "cents"],
      discountDate: [174, 179, "date", { empty: "777777" }],
      discountCents: [180, 192, "cents"],
      iofCents: [193, 205, "cents"],
      rebateCents: [206, 218, "cents"],
      payerIdType: [219, 220, "identifier"],
      payerTaxId: [221, 234, "identifier"],
      payerName: [235, 274, "text"],
      address: [275, 314, "text"],
      district: [315, 326, "text"],
      cep: [327, 334, "identifier"],
      city: [335, 349, "text"],
      state: [350, 351, "text"],
    },
  },
} as const;
