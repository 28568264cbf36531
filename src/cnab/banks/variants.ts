// Where banks depart from FEBRABAN's CNAB 240 in collection.
import { type Changes, type Variants, without } from "./changes.ts";

const SANTANDER_COMPANY: Changes = {
  taxIdType: [17, 17, "identifier"],
  taxId: [18, 32, "identifier"],
};

const SANTANDER_ACCOUNT: Changes = {
  agency: [18, 21, "identifier"],
  agencyDigit: [22, 22, "text"],
  account: [23, 31, "identifier"],
  accountDigit: [32, 32, "text"],
  jointDigit: undefined,
};

const SANTANDER_DETAILS: Variants = {
  P: {
    fields: {
      ...SANTANDER_ACCOUNT,
      collectionAccount: [33, 42, "identifier"],
      nossoNumero: [45, 57, "identifier"],
    },
  },
  T: {
    fields: {
      ...SANTANDER_ACCOUNT,
      nossoNumero: [41, 53, "identifier"],
      portfolio: [54, 54, "identifier"],
      documentNumber: [55, 69, "text"],
      dueDate: [70, 77, "date"],
      faceCents: [78, 92, "cents"],
      collectingBank: [93, 95, "identifier"],
      collectingAgency: [96, 99, "identifier"],
      collectingDigit: [100, 100, "text"],
      companyReference: [101, 125, "text"],
      currency: [126, 127, "identifier"],
      payerIdType: [128, 128, "identifier"],
      payerTaxId: [129, 143, "identifier"],
      payerName: [144, 183, "text"],
      contract: [184, 193, "identifier"],
      feeCents: [194, 208, "cents"],
      reasons: [209, 218, "text"],
    },
  },
};

/** Santander's collection returns. Its payments follow FEBRABAN. */
export const SANTANDER_RETURN: Variants = {
  ...SANTANDER_DETAILS,
  fileHeader: {
    fields: {
      ...SANTANDER_COMPANY,
      agency: [33, 36, "identifier"],
      agencyDigit: [37, 37, "text"],
      account: [38, 46, "identifier"],
      accountDigit: [47, 47, "text"],
      agreement: [53, 61, "text"],
    },
  },
  collectionHeader: {
    writesCommon: true,
    fields: {
      agreement: [34, 42, "text"],
      agency: [54, 57, "identifier"],
      agencyDigit: [58, 58, "text"],
      account: [59, 67, "identifier"],
      accountDigit: [68, 68, "text"],
    },
  },
};

/** A remittance names no account. Its file header has the transmission code as `agreement`. */
export const SANTANDER_REMITTANCE: Variants = {
  ...SANTANDER_DETAILS,
  fileHeader: { fields: SANTANDER_COMPANY },
  collectionHeader: {
    writesCommon: true,
    fields: {
      ...without("agency", "agencyDigit", "account"),
      transmissionCode: [54, 68, "identifier"],
    },
  },
};

const NO_DIGITS = without("accountDigit", "jointDigit");
const CAIXA_DETAIL: Changes = { ...NO_DIGITS, account: [24, 29, "identifier"] };
const CAIXA_LONG_CODE = { account: [24, 30, "identifier"] } as const;
/** The batch's version tells, and so does a seventh column that is not the zero of filler. */
const CAIXA_FORMS = {
  version067: { inBatch: { 14: "067" }, fields: CAIXA_LONG_CODE },
  sevenDigits: { match: { 30: [..."123456789"] }, fields: CAIXA_LONG_CODE },
};

/** Caixa's SIGCB has a beneficiary code, of six or seven digits, in place of the account. */
export const CAIXA: Variants = {
  fileHeader: {
    writesCommon: true,
    fields: { account: [59, 64, "identifier"], applicationVersion: [212, 215, "text"] },
    forms: { version107: { match: { 164: "107" }, fields: { account: [59, 65, "identifier"] } } },
  },
  collectionHeader: {
    writesCommon: true,
    fields: { agreement: [34, 39, "text"], account: [60, 65, "identifier"] },
    forms: { version067: { match: { 14: "067" }, fields: { agreement: [34, 40, "text"] } } },
  },
  P: { writesCommon: true, fields: CAIXA_DETAIL, forms: CAIXA_FORMS },
  T: { fields: { ...CAIXA_DETAIL, nossoNumero: [40, 56, "identifier"] }, forms: CAIXA_FORMS },
};
