// The types of the built-in layouts.
import type { FieldType } from "../declarations.ts";
import type { ADDITIONS_240, ADDITIONS_400 } from "./additions.ts";
import type { BILLS, DDA } from "./bills.ts";
import type { BOLETOS } from "./boletos.ts";
import type { BOLETO_400, COMMON_400 } from "./cnab400.ts";
import type { FRAME } from "./frame.ts";
import type { PAYMENTS } from "./payments.ts";
import type { PAYSLIP } from "./sispag.ts";

/**
 * Fields that only some banks have, by their type.
 * @internal
 */
export type SomeBanks<Types extends Record<string, FieldType>> = {
  readonly fields: { readonly [Name in keyof Types]?: readonly [number, number, Types[Name]] };
};

/**
 * The title of a CNAB 400 return.
 * @internal
 */
export type Title400 =
  & typeof COMMON_400.title
  & SomeBanks<{
    payerName: "text";
    payerTaxId: "identifier";
    reasons: "text";
    fineCents: "cents";
    netCents: "cents";
    nossoNumeroDigit: "text";
    agreement: "identifier";
  }>;

/**
 * The records of a CNAB 400 return.
 * @internal
 */
export type Records400 = typeof COMMON_400 & { title: Title400; title7: Title400 };

/** The kinds of record that the built-in layouts decode by default. */
export type BuiltInRecords =
  & typeof FRAME
  & typeof BOLETOS
  & typeof PAYMENTS
  & Records400
  & {
    fileHeader: SomeBanks<{ sispagVersion: "text"; applicationVersion: "text" }>;
    collectionHeader: SomeBanks<{ transmissionCode: "identifier" }>;
    A: SomeBanks<{
      documentNumber: "identifier";
      payeeTaxId: "identifier";
      ispb: "text";
      transferType: "text";
    }>;
    B: SomeBanks<{ email: "text"; occurrences: "text" }>;
    BPix: SomeBanks<{ occurrences: "text" }>;
    J52: SomeBanks<{ keyOrUrl: "text"; transactionId: "text" }>;
    Z: SomeBanks<{ companyReference: "text"; bankReference: "text" }>;
    E: SomeBanks<{ availability: "text" }>;
    P: SomeBanks<{ collectionAccount: "identifier" }>;
    paymentTrailer: SomeBanks<{
      principalCents: "bigCents";
      otherEntitiesCents: "bigCents";
      additionCents: "bigCents";
    }>;
    header: SomeBanks<{
      fileNumber: "identifier";
      leadAgreement: "identifier";
      layoutVersion: "identifier";
      system: "text";
    }>;
    trailer: SomeBanks<{
      titleCount: "integer";
      lineCount: "integer";
      faceCents: "cents";
      registeredCount: "integer";
      settledCount: "integer";
    }>;
  };

/** The kinds of record that the built-in layouts decode under `decode: "all"`. */
export type AllBuiltInRecords = BuiltInRecords & FurtherRecords;

/**
 * The kinds that are raw by default.
 * @internal
 */
export type FurtherRecords =
  & typeof BILLS
  & typeof DDA
  & typeof PAYSLIP
  & typeof ADDITIONS_240
  & typeof ADDITIONS_400
  & typeof BOLETO_400
  & {
    O: SomeBanks<{ currency: "text"; actualCents: "cents" }>;
    N: SomeBanks<{
      taxKind: "identifier";
      dueDate: "date";
      principalCents: "cents";
      otherEntitiesCents: "cents";
      correctionCents: "cents";
      interestCents: "cents";
      fineCents: "cents";
      discountCents: "cents";
    }>;
    pix: SomeBanks<{
      paymentType: "identifier";
      keyType: "text";
      keyOrUrl: "text";
      transactionId: "text";
      locationId: "text";
      code: "text";
      error: "text";
    }>;
    fine: SomeBanks<{ fineCode: "identifier"; fineDate: "date"; fineValue: "integer" }>;
    boleto: SomeBanks<{
      taxIdType: "identifier";
      taxId: "identifier";
      agency: "identifier";
      agencyDigit: "text";
      account: "identifier";
      accountDigit: "text";
      accountComplement: "text";
      agreement: "identifier";
      beneficiary: "text";
      transmissionCode: "identifier";
      portfolio: "identifier";
      portfolioCode: "text";
      variation: "identifier";
      modality: "identifier";
      collectionType: "text";
      issuer: "identifier";
      instructionDate: "date";
      interestCode: "identifier";
      interestDate: "date";
      monthlyInterestRate: "integer";
      fineCode: "identifier";
      fineDate: "date";
      fineDays: "integer";
      fineRate: "integer";
      fineTenths: "integer";
      fineCents: "cents";
      protestDays: "integer";
      guarantorName: "text";
    }>;
  };
