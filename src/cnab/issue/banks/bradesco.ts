import { digitOf, remainder11 } from "../../codes/digits.ts";
import type { Account } from "../inputs.ts";
import { agencyAndAccount, type Issuer, SPECIES_240, zeros } from "../issuer.ts";

function portfolioOf(account: Account): string {
  return account.digits("portfolio", 2, "09");
}

/** Bradesco. */
export const BRADESCO: Issuer = {
  digit: "2",
  format: 400,
  numbering(account, digits) {
    const [portfolio, nossoNumero] = [portfolioOf(account), digits(11)];
    const digit = digitOf(remainder11(portfolio + nossoNumero, 7), "P");
    return { nossoNumero, digit, printed: `${portfolio}/${nossoNumero}-${digit}` };
  },
  freeField: (account, { nossoNumero }) =>
    `${account.digits("agency", 4)}${portfolioOf(account)}${nossoNumero}` +
    `${account.digits("account", 7)}0`,
  printed: (account) => ({
    beneficiary:
      [account.digits("agency", 4), account.given.agencyDigit].filter(Boolean).join("-") +
      ` / ${account.digits("account", 7)}-${account.digit("accountDigit")}`,
    portfolio: portfolioOf(account),
  }),
  240: {
    species: SPECIES_240,
    account: (account) => ({
      ...agencyAndAccount(account, 12),
      agreement: account.digits("agreement", 20),
    }),
    frame: () => ({
      fileHeader: { bankName: "BRADESCO", layoutVersion: "084", density: "01600" },
      collectionHeader: { layoutVersion: "042" },
    }),
    details: (account, { nossoNumero, digit, registers, fineRate }) => ({
      P: {
        nossoNumero: `0${portfolioOf(account)}${zeros(5)}${nossoNumero}${digit}`,
        collectingDigit: "0",
        writeOffCode: "2",
      },
      Q: {},
      R: registers && fineRate !== undefined && { debitNotice: "2" },
    }),
  },
  400: {
    species: { DM: "01", DS: "12", RC: "05", OU: "99" },
    endMark: true,
    account: (account) => ({
      agency: account.digits("agency", 5),
      account: account.digits("account", 7),
      accountDigit: account.digit("accountDigit"),
      portfolio: portfolioOf(account),
    }),
    frame: (account) => ({
      header: { account: account.digits("agreement", 20), bankName: "BRADESCO" },
    }),
    details: (_, { nossoNumero, digit, fineRate, title: { protestDays } }) => ({
      boleto: {
        2: zeros(19),
        63: zeros(3),
        fineCode: fineRate ? "2" : "0",
        nossoNumero: nossoNumero + digit,
        83: zeros(10),
        issuer: "2",
        // No direct debit, and no notice of one.
        94: "N",
        106: "2",
        collectingBank: "000",
        ...protestDays && { instruction1: "06", instruction2: `${protestDays}` },
      },
    }),
  },
};
