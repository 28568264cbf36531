// Where banks depart from FEBRABAN's CNAB 240. A field set to `undefined` is not there at all.
import type { FieldDeclaration } from "../declarations.ts";

/** Fields that differ from those of a common record. */
export type Changes = Record<string, FieldDeclaration | undefined>;

/** Santander's collection. Its payments follow FEBRABAN. */
export const SANTANDER: Record<string, Changes> = {
  fileHeader: {
    taxIdType: [17, 17, "identifier"],
    taxId: [18, 32, "identifier"],
  },
  P: {
    agency: [18, 21, "identifier"],
    agencyDigit: [22, 22, "text"],
    account: [23, 31, "identifier"],
    accountDigit: [32, 32, "text"],
    jointDigit: undefined,
    collectionAccount: [33, 42, "identifier"],
    nossoNumero: [45, 57, "identifier"],
  },
  T: {
    agency: [18, 21, "identifier"],
    agencyDigit: [22, 22, "text"],
    account: [23, 31, "identifier"],
    accountDigit: [32, 32, "text"],
    jointDigit: undefined,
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
};

/** Caixa's SIGCB, which has a beneficiary code in place of the account. */
export const CAIXA: Record<string, Changes> = {
  T: {
    account: [24, 29, "identifier"],
    accountDigit: undefined,
    jointDigit: undefined,
    nossoNumero: [40, 56, "identifier"],
  },
};

/** Itaú's SISPAG. */
export const ITAU: Record<string, Changes> = {
  A: {
    bankReference: [135, 149, "text"],
    information: [178, 197, "text"],
    documentNumber: [198, 203, "identifier"],
    payeeTaxId: [204, 217, "identifier"],
  },
  J: { bankReference: [216, 230, "text"], currency: undefined },
  Z: { protocol: undefined, companyReference: [79, 98, "text"], bankReference: [104, 118, "text"] },
};
