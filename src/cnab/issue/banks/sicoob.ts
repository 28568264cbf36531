import { checkOneOf } from "../../../internal/mod.ts";
import { digitOf, weighed } from "../../codes/digits.ts";
import { type Account, checkRate } from "../inputs.ts";
import { agencyAndAccount, type Issuer, SPECIES_240, zeros } from "../issuer.ts";

/** 3, 1, 9, 7 from the left of 21 digits, as they fall from the right. */
const WEIGHTS = [3, 7, 9, 1];
const FIRST_INSTALMENT = "001";
/** In CNAB 400 the days are the instruction's code. */
const PROTEST_DAYS = [3, 4, 5, 15, 20];

function portfolioOf(account: Account): string {
  return account.digits("portfolio", 1, "1");
}

function modalityOf(account: Account): string {
  return account.digits("modality", 2, "01");
}

/** Sicoob. */
export const SICOOB: Issuer = {
  digit: "0",
  format: 240,
  numbering(account, digits) {
    const nossoNumero = digits(7);
    const checked = account.digits("agency", 4) + account.digits("agreement", 10) + nossoNumero;
    const digit = digitOf(weighed(checked, WEIGHTS) % 11);
    return { nossoNumero, digit, printed: `${nossoNumero}-${digit}` };
  },
  freeField: (account, { nossoNumero, digit }) =>
    portfolioOf(account) + account.digits("agency", 4) + modalityOf(account) +
    account.digits("agreement", 7) + nossoNumero + digit + FIRST_INSTALMENT,
  printed: (account) => ({
    beneficiary: `${account.digits("agency", 4)} / ${account.digits("agreement", 7)}`,
    portfolio: portfolioOf(account),
  }),
  240: {
    species: SPECIES_240,
    account: (account) => agencyAndAccount(account, 12),
    frame: (_, { count, cents }) => ({
      fileHeader: { bankName: "SICOOB", layoutVersion: "081" },
      collectionHeader: { layoutVersion: "040" },
      collectionTrailer: { simpleCount: count, simpleCents: cents },
    }),
    details: (account, { nossoNumero, digit, registers, title }) => ({
      P: {
        // Then the instalment, the modality, and A4 paper.
        nossoNumero: `00${nossoNumero}${digit}01${modalityOf(account)}4`,
        portfolio: portfolioOf(account),
        59: "0 ",
        ...!title.dailyInterestCents && !title.monthlyInterestPercent && { interestCode: "0" },
        writeOffDays: "",
      },
      Q: {},
      R: registers && {},
    }),
  },
  400: {
    species: { DM: "01", DS: "12", RC: "05", OU: "99" },
    interest: ["monthlyInterestPercent"],
    account: (account) => agencyAndAccount(account, 8),
    frame: (account) => ({
      header: {
        account: account.digits("agency", 4) + account.digit("agencyDigit") +
          account.digits("agreement", 9),
        bankName: "BANCOOBCED",
      },
      trailer: { 2: zeros(393) },
    }),
    details: (account, { path, nossoNumero, digit, fineRate = 0, title }) => ({
      boleto: {
        32: zeros(6),
        nossoNumero: nossoNumero + digit,
        75: "0100",
        86: zeros(16),
        issuer: "2",
        modality: modalityOf(account),
        collectingAgency: account.digits("agency", 4) + account.digit("agencyDigit"),
        acceptance: "0",
        ...title.protestDays &&
          { instruction1: `${checkOneOf(`${path}.protestDays`, title.protestDays, PROTEST_DAYS)}` },
        monthlyInterestRate: checkRate(path, title.monthlyInterestPercent ?? 0, 4),
        fineRate: fineRate * 100,
        173: "2",
        // The currency, and no IOF.
        193: `9${zeros(12)}`,
        protestDays: 0,
      },
    }),
  },
};
