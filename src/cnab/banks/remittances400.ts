// How each bank's remittances differ from the common CNAB 400 layout.
import { type Changes, type Variant, type Variants, without } from "./changes.ts";

/** Blanks unless a value is given. */
const OPTIONAL = { default: "" } as const;
const RATE = { description: "In hundredths of a percent" } as const;

const COMPANY: Changes = { taxIdType: [2, 3, "identifier"], taxId: [4, 17, "identifier"] };
const ACCOUNT: Changes = {
  agency: [18, 21, "identifier"],
  agencyDigit: [22, 22, "text"],
  account: [23, 30, "identifier"],
  accountDigit: [31, 31, "text"],
};
const PROTEST_DAYS: Changes = { protestDays: [392, 393, "integer"] };
const NUMBERED: Variant = { fields: { fileNumber: [101, 107, "identifier", OPTIONAL] } };
const NO_TOWN = without("district", "city", "state");

/** For banks whose charges and addresses are not declared here. */
function brief(fields: Changes): Variants {
  const rest = without(
    ...["collectingBank", "collectingAgency", "species", "acceptance", "issueDate"],
    ...["instruction1", "instruction2", "dailyInterestCents", "discountDate", "discountCents"],
    ...["iofCents", "rebateCents", "address", "cep"],
  );
  return { boleto: { fields: { ...rest, ...NO_TOWN, ...fields } } };
}

const LIKE_BRADESCO: Variant = {
  fields: {
    ...NO_TOWN,
    portfolio: [21, 24, "identifier"],
    agency: [25, 29, "identifier"],
    account: [30, 36, "identifier"],
    accountDigit: [37, 37, "text"],
    fineCode: [66, 66, "identifier"],
    fineRate: [67, 70, "integer", RATE],
    nossoNumero: [71, 82, "identifier"],
    issuer: [93, 93, "identifier"],
    guarantorName: [335, 394, "text"],
  },
};
const LIKE_FIBRA = brief({ nossoNumero: [63, 73, "identifier"], payerName: [235, 264, "text"] });

/** By the bank's code. The details of any other bank stay raw. */
export const REMITTANCES_400: Record<string, Variants> = {
  "001": {
    header: {
      fields: { ...NUMBERED.fields, leadAgreement: [130, 136, "identifier", OPTIONAL] },
    },
    boleto: {
      type: "7",
      fields: {
        ...COMPANY,
        ...ACCOUNT,
        ...PROTEST_DAYS,
        agreement: [32, 38, "identifier"],
        companyReference: [39, 63, "text"],
        nossoNumero: [64, 80, "identifier"],
        variation: [92, 94, "identifier"],
        collectionType: [102, 106, "text"],
        portfolio: [107, 108, "identifier"],
        payerName: [235, 271, "text"],
      },
    },
    fine: {
      type: "5",
      match: { 2: "99" },
      fields: {
        fineCode: [4, 4, "identifier"],
        fineDate: [5, 10, "date"],
        fineValue: [11, 22, "integer"],
      },
    },
  },
  "004": brief({}),
  "033": {
    boleto: {
      fields: {
        ...COMPANY,
        ...PROTEST_DAYS,
        transmissionCode: [18, 37, "identifier"],
        fineCode: [78, 78, "identifier"],
        fineRate: [79, 82, "integer", RATE],
        fineDate: [102, 107, "date"],
        portfolio: [108, 108, "identifier"],
        accountComplement: [383, 385, "text"],
      },
    },
    pix: {
      type: "8",
      fields: {
        paymentType: [2, 3, "identifier"],
        keyType: [43, 43, "text"],
        keyOrUrl: [44, 120, "text"],
        transactionId: [121, 155, "text"],
      },
    },
    trailer: {
      fields: { lineCount: [2, 7, "integer"], faceCents: [8, 20, "cents"] },
      totals: { faceCents: [{ kind: "boleto", field: "faceCents" }] },
    },
  },
  "041": {
    boleto: {
      fields: {
        agreement: [18, 30, "identifier"],
        nossoNumero: [63, 72, "identifier"],
        portfolio: [108, 108, "text"],
        interestCode: [161, 161, "identifier"],
        dailyInterestCents: [162, 173, "cents"],
        payerName: [235, 269, "text"],
        district: undefined,
        fineTenths: [322, 324, "integer", { description: "In tenths of a percent" }],
        fineDays: [325, 326, "integer"],
        protestDays: [370, 371, "integer"],
      },
      // Its messages are records of type 1 too.
      forms: {
        message: {
          match: { 109: "98" },
          fields: {
            ...brief({}).boleto.fields,
            ...without("documentNumber", "dueDate", "faceCents", "payerIdType", "payerTaxId"),
            ...without("payerName", "interestCode", "fineTenths", "fineDays", "protestDays"),
          },
        },
      },
    },
    trailer: {
      fields: { faceCents: [28, 40, "cents"] },
      totals: { faceCents: [{ kind: "boleto", field: "faceCents" }] },
    },
  },
  "077": brief({
    nossoNumero: undefined,
    payerIdType: [221, 222, "identifier"],
    payerTaxId: [223, 236, "identifier"],
    payerName: [237, 276, "text"],
  }),
  "084": { boleto: LIKE_BRADESCO },
  "097": {
    boleto: {
      ...brief({
        companyReference: undefined,
        nossoNumero: [57, 76, "identifier"],
        movement: [77, 78, "identifier"],
        payerIdType: [158, 159, "identifier"],
        payerTaxId: [160, 173, "identifier"],
        payerName: [174, 213, "text"],
      }).boleto,
      forms: {
        before2017: {
          match: { 77: "  " },
          fields: {
            nossoNumero: [63, 73, "identifier"],
            payerIdType: [219, 220, "identifier"],
            payerTaxId: [221, 234, "identifier"],
            payerName: [235, 274, "text"],
          },
        },
      },
    },
  },
  "104": {
    header: {
      fields: {
        layoutVersion: [101, 103, "identifier", OPTIONAL],
        fileNumber: [390, 394, "identifier", OPTIONAL],
      },
    },
    boleto: {
      fields: {
        ...COMPANY,
        ...PROTEST_DAYS,
        beneficiary: [18, 27, "text", { description: "It ends in the beneficiary's code" }],
        issuer: [28, 28, "identifier"],
        companyReference: [32, 56, "text"],
        nossoNumero: [57, 73, "identifier"],
        portfolio: [107, 108, "identifier"],
        fineDate: [352, 357, "date"],
        fineCents: [358, 367, "cents"],
      },
    },
  },
  "133": brief({ nossoNumero: [71, 82, "identifier"] }),
  "136": brief({ nossoNumero: [193, 203, "identifier"] }),
  "224": LIKE_FIBRA,
  "237": {
    header: {
      fields: {
        system: [109, 110, "text", { default: "MX" }],
        fileNumber: [111, 117, "identifier", OPTIONAL],
      },
    },
    boleto: LIKE_BRADESCO,
  },
  "336": brief({ nossoNumero: [63, 74, "identifier"] }),
  "341": {
    boleto: {
      fields: {
        ...COMPANY,
        ...PROTEST_DAYS,
        agency: [18, 21, "identifier"],
        account: [22, 28, "identifier"],
        accountDigit: [29, 29, "text"],
        portfolio: [84, 86, "identifier"],
        portfolioCode: [108, 108, "text"],
        payerName: [235, 264, "text"],
        interestDate: [386, 391, "date"],
      },
    },
    fine: {
      type: "2",
      fields: {
        fineCode: [2, 2, "identifier"],
        fineDate: [3, 10, "date"],
        fineValue: [11, 23, "integer"],
      },
    },
    pix: { type: "3", fields: { keyOrUrl: [2, 78, "text"], locationId: [79, 142, "text"] } },
  },
  "399": brief({ nossoNumero: [63, 73, "identifier"] }),
  "422": brief({ nossoNumero: [63, 71, "identifier"] }),
  "435": LIKE_FIBRA,
  "633": LIKE_FIBRA,
  "643": LIKE_FIBRA,
  "707": LIKE_FIBRA,
  "712": brief({ nossoNumero: [71, 82, "identifier"] }),
  "748": {
    header: {
      fields: {
        date: [95, 102, "date", { format: "YYYYMMDD" }],
        fileNumber: [111, 117, "identifier", OPTIONAL],
      },
    },
    boleto: {
      fields: {
        ...NO_TOWN,
        ...without("companyReference", "collectingBank", "collectingAgency"),
        nossoNumero: [48, 56, "identifier"],
        instructionDate: [63, 70, "date", { format: "YYYYMMDD" }],
        fineRate: [93, 96, "integer", RATE],
        species: [149, 149, "text"],
        payerIdType: [219, 219, "identifier"],
      },
    },
  },
  "756": {
    header: NUMBERED,
    boleto: {
      fields: {
        ...COMPANY,
        ...ACCOUNT,
        ...PROTEST_DAYS,
        ...without("dailyInterestCents", "iofCents"),
        nossoNumero: [63, 74, "identifier"],
        issuer: [106, 106, "identifier"],
        modality: [107, 108, "identifier"],
        monthlyInterestRate: [161, 166, "integer", { description: "Four decimal places" }],
        fineRate: [167, 172, "integer", { description: "Four decimal places" }],
        address: [275, 311, "text"],
        district: [312, 326, "text"],
      },
    },
  },
};
