import { modulo11 } from "../../codes/digits.ts";
import type { Account } from "../inputs.ts";
import { blanks, type Issuer, SPECIES_240, zeros } from "../issuer.ts";

/** Registered, and printed by the company. */
const MODALITY = "14";

/** The beneficiary's code has six digits, or from 1100000 on seven. */
function codeOf(account: Account): string {
  return account.digits("agreement", 7).replace(/^0/, "");
}

function isLong(account: Account): boolean {
  return codeOf(account).length === 7;
}

/** Caixa's SIGCB. A boleto that is not protested must be written off some day. */
export const CAIXA: Issuer = {
  digit: "0",
  format: 240,
  numbering(_, digits) {
    const nossoNumero = MODALITY + digits(15);
    const digit = modulo11(nossoNumero);
    return { nossoNumero, digit, printed: `${nossoNumero}-${digit}` };
  },
  freeField(account, { nossoNumero }) {
    const code = codeOf(account);
    const mixed = nossoNumero.replace(/^(.)(.)(...)(...)/, "$3$1$4$2");
    const field = (isLong(account) ? code : code + modulo11(code)) + mixed;
    return field + modulo11(field);
  },
  printed: (account) => ({
    beneficiary: `${account.digits("agency", 4)} / ${codeOf(account)}-${modulo11(codeOf(account))}`,
    portfolio: "RG",
  }),
  240: {
    species: SPECIES_240,
    account: (account) => ({
      agency: account.digits("agency", 5),
      agencyDigit: account.digit("agencyDigit"),
    }),
    frame: (account) => ({
      fileHeader: {
        agreement: zeros(20),
        59: codeOf(account).padEnd(14, "0"),
        bankName: "CAIXA ECONOMICA FEDERAL",
        layoutVersion: isLong(account) ? "107" : "101",
        companyUse: "REMESSA-PRODUCAO",
      },
      collectionHeader: {
        12: "00",
        layoutVersion: isLong(account) ? "067" : "060",
        34: codeOf(account).padEnd(20, "0"),
        60: (isLong(account) ? "" : codeOf(account)).padEnd(14, "0"),
      },
      collectionTrailer: { 93: blanks(23) },
      fileTrailer: { accountCount: null },
    }),
    details: (account, { nossoNumero, registers, fineRate, title }) => ({
      P: {
        24: codeOf(account).padEnd(14, "0"),
        nossoNumero: zeros(3) + nossoNumero,
        60: "220",
        widths: { documentNumber: 11 },
        collectingDigit: "0",
        ...title.protestDays ? { writeOffCode: "2" } : { writeOffCode: "1", writeOffDays: "120" },
      },
      Q: {},
      R: registers && fineRate !== undefined && { 200: blanks(32) },
    }),
  },
  400: {
    species: { DM: "01", DS: "03", OU: "09" },
    account: () => ({}),
    frame: (account) => ({
      header: {
        account: account.digits("agency", 4) + codeOf(account),
        bankName: "C ECON FEDERAL",
        layoutVersion: isLong(account) ? "007" : "",
      },
    }),
    details: (account, { nossoNumero, fineRate = 0, title }) => ({
      boleto: {
        beneficiary: zeros(3) + codeOf(account).padStart(7),
        issuer: "2",
        29: zeros(3),
        nossoNumero,
        portfolio: "01",
        ...title.action === "changeDueDate" && { movement: "05" },
        instruction1: title.protestDays ? "01" : "02",
        // It takes an amount, which is rounded down so as never to pass the rate.
        fineCents: Math.floor(title.amountCents * fineRate / 10_000),
        390: "00",
        protestDays: title.protestDays ?? 99,
        394: "1",
      },
    }),
  },
};
