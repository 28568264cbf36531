import { modulo11 } from "../../codes/digits.ts";
import { type Account, checkDigits } from "../inputs.ts";
import { agencyAndAccount, blanks, type Issuer, zeros } from "../issuer.ts";

function portfolioOf(account: Account): string {
  return account.digits("portfolio", 3, "101");
}

/** Portfolio 101 is "rápida com registro", in which the company prints its boletos. */
function collectionTypeOf(account: Account): string {
  return portfolioOf(account) === "101" ? "5" : "1";
}

/** Santander. */
export const SANTANDER: Issuer = {
  digit: "7",
  format: 240,
  numbering(_, digits) {
    const nossoNumero = digits(12);
    const digit = modulo11(nossoNumero);
    return { nossoNumero, digit, printed: `${nossoNumero}-${digit}` };
  },
  freeField: (account, { nossoNumero, digit }) =>
    `9${account.digits("agreement", 7)}${nossoNumero}${digit}0${portfolioOf(account)}`,
  printed: (account) => ({
    beneficiary: `${account.digits("agency", 4)} / ${account.digits("agreement", 7)}`,
    portfolio: portfolioOf(account),
  }),
  240: {
    species: { DM: "02", DS: "04", RC: "17" },
    account: (account) => ({ transmissionCode: account.digits("transmissionCode", 15) }),
    frame: (account) => ({
      fileHeader: {
        agreement: account.digits("transmissionCode", 15),
        53: blanks(20),
        bankName: "BANCO SANTANDER",
        time: "",
        layoutVersion: "040",
        density: "",
      },
      collectionHeader: { layoutVersion: "030", 200: blanks(8) },
      collectionTrailer: { 24: blanks(100) },
      fileTrailer: { accountCount: null },
    }),
    details: (account, { nossoNumero, digit, registers, fineRate, title }) => ({
      P: {
        ...agencyAndAccount(account, 9),
        collectionAccount: account.digits("account", 9) + account.digit("accountDigit"),
        nossoNumero: nossoNumero + digit,
        portfolio: collectionTypeOf(account),
        60: "2  ",
        ...(title.dailyInterestCents || title.monthlyInterestPercent) &&
          { interestDate: title.dueDate },
        // As the company's agreement says.
        writeOffCode: "3",
        currency: "00",
        contract: "",
      },
      Q: registers && { 213: zeros(9) },
      R: registers && fineRate !== undefined && { 200: blanks(32) },
    }),
  },
  400: {
    species: { DM: "01", DS: "06", RC: "05" },
    account: (account) => ({ transmissionCode: account.digits("transmissionCode", 20) }),
    frame: (account) => ({
      header: {
        account: account.digits("transmissionCode", 20),
        bankName: "SANTANDER",
        101: zeros(16),
        392: zeros(3),
      },
      trailer: { 21: zeros(374) },
    }),
    details: (account, { path, nossoNumero, digit, fineRate, title }) => ({
      boleto: {
        nossoNumero: checkDigits(`${path}.number`, nossoNumero, 7) + digit,
        71: zeros(6),
        fineCode: fineRate ? "4" : "0",
        83: zeros(15),
        // With no day, the fine is charged from the due date on.
        fineDate: null,
        portfolio: collectionTypeOf(account),
        instruction1: title.protestDays ? "06" : "00",
        accountComplement: `I${account.digits("account", 9).at(-1)}${
          account.digit("accountDigit")
        }`,
      },
    }),
  },
};
