import { mustBe } from "../../../internal/mod.ts";
import { modulo10 } from "../../codes/digits.ts";
import type { Account } from "../inputs.ts";
import { type Issuer, zeros } from "../issuer.ts";

/** In these portfolios the check digit leaves the agency and the account out. */
const WITHOUT_ACCOUNT = ["104", "112", "115", "126", "131", "146", "147", "150", "168", "188"];
/** These have no registration, and a barcode of another form. */
const UNREGISTERED = ["106", "107", "122", "142", "143", "195", "196", "198"];
const SPECIES = { DM: "01", DS: "08", RC: "05", OU: "99" };

function portfolioOf(account: Account): string {
  const portfolio = account.digits("portfolio", 3, "109");
  if (!UNREGISTERED.includes(portfolio)) return portfolio;
  throw new RangeError(mustBe("account.portfolio", "a registered one, such as 109", portfolio));
}

function numbersOf(given: Account): { agency: string; account: string; accountDigit: string } {
  const [agency, account] = [given.digits("agency", 4), given.digits("account", 5)];
  const accountDigit = modulo10(agency + account);
  const stated = given.given.accountDigit ?? accountDigit;
  if (stated === accountDigit) return { agency, account, accountDigit };
  const rule = `"${accountDigit}", for agency ${agency} and account ${account}`;
  throw new RangeError(mustBe("account.accountDigit", rule, stated));
}

/** Itaú. */
export const ITAU: Issuer = {
  digit: "7",
  format: 400,
  numbering(given, digits) {
    const { agency, account } = numbersOf(given);
    const [portfolio, nossoNumero] = [portfolioOf(given), digits(8)];
    const prefix = WITHOUT_ACCOUNT.includes(portfolio) ? "" : agency + account;
    const digit = modulo10(prefix + portfolio + nossoNumero);
    return { nossoNumero, digit, printed: `${portfolio}/${nossoNumero}-${digit}` };
  },
  freeField(given, { nossoNumero, digit }) {
    const { agency, account, accountDigit } = numbersOf(given);
    return `${portfolioOf(given)}${nossoNumero}${digit}${agency}${account}${accountDigit}000`;
  },
  printed(given) {
    const { agency, account, accountDigit } = numbersOf(given);
    return { beneficiary: `${agency} / ${account}-${accountDigit}`, portfolio: portfolioOf(given) };
  },
  240: {
    species: SPECIES,
    interest: ["dailyInterestCents"],
    account(given) {
      const { accountDigit, ...numbers } = numbersOf(given);
      return { ...numbers, jointDigit: accountDigit };
    },
    frame: (_, { count, cents }) => ({
      fileHeader: { bankName: "BANCO ITAU SA", layoutVersion: "040", 226: zeros(3) },
      collectionHeader: { 12: "00", layoutVersion: "030" },
      collectionTrailer: { simpleCount: count, simpleCents: cents },
    }),
    details: (account, { nossoNumero, digit, registers, fineRate, title }) => ({
      P: {
        nossoNumero: portfolioOf(account) + nossoNumero + digit,
        58: zeros(5),
        widths: { documentNumber: 10 },
        collectingDigit: "0",
        interestCode: "0",
        discountCode: "0",
        protestCode: title.protestDays ? "1" : "0",
        currency: "00",
      },
      Q: { widths: { payerName: 30 } },
      // The fine is charged after this day.
      R: registers && fineRate !== undefined && { fineDate: title.dueDate },
    }),
  },
  400: {
    species: SPECIES,
    account: numbersOf,
    frame(given) {
      const { agency, account, accountDigit } = numbersOf(given);
      const numbers = `${agency}00${account}${accountDigit}`;
      return { header: { account: numbers, bankName: "BANCO ITAU SA" } };
    },
    details: (account, { nossoNumero, registers, fineRate, title }) => ({
      boleto: {
        34: zeros(4),
        nossoNumero,
        71: zeros(13),
        portfolio: portfolioOf(account),
        portfolioCode: { "147": "E", "150": "U" }[portfolioOf(account)] ?? "I",
        instruction1: title.protestDays ? "09" : "00",
      },
      fine: registers && !!fineRate && { fineCode: "2", fineDate: title.dueDate },
    }),
  },
};
