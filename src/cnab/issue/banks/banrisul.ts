import { mustBe } from "../../../internal/mod.ts";
import { digitOf, modulo10, remainder11 } from "../../codes/digits.ts";
import { type Account, checkRate } from "../inputs.ts";
import { type Issuer, SPECIES_240, zeros } from "../issuer.ts";

/** Two digits: by modulo 10, and then by modulo 11, whose remainder of 1 moves the first on. */
function controlNumber(digits: string): string {
  for (let first = Number(modulo10(digits));; first = (first + 1) % 10) {
    const remainder = remainder11(digits + first, 7);
    if (remainder !== 1) return first + digitOf(remainder);
  }
}

/** The agency, seven digits and their control number. */
function codeOf(account: Account): string {
  const { agreement } = account.given;
  if (agreement?.length === 13) return account.digits("agreement", 13);
  if (agreement?.length === 9) return account.digits("agency", 4) + account.digits("agreement", 9);
  const rule = "13 digits, or the 9 that follow the agency";
  throw new RangeError(mustBe("account.agreement", rule, agreement));
}

function portfolioOf(account: Account): string {
  return account.digits("portfolio", 1, "1");
}

/** Banrisul. */
export const BANRISUL: Issuer = {
  digit: "8",
  format: 400,
  numbering(_, digits) {
    const nossoNumero = digits(8);
    const digit = controlNumber(nossoNumero);
    return { nossoNumero, digit, printed: `${nossoNumero}-${digit}` };
  },
  freeField(account, { nossoNumero }) {
    const field = `21${codeOf(account).slice(0, 11)}${nossoNumero}40`;
    return field + controlNumber(field);
  },
  printed: (account) => ({
    beneficiary: codeOf(account).replace(/(.{4})(.{6})(.)/, "$1 / $2.$3."),
    portfolio: portfolioOf(account),
  }),
  240: {
    species: { DM: SPECIES_240.DM, DS: SPECIES_240.DS },
    account: (account) => ({
      agreement: codeOf(account),
      agency: account.digits("agency", 4),
      account: account.digits("account", 12),
      accountDigit: account.digit("accountDigit"),
    }),
    frame: (_, { count, cents }) => ({
      fileHeader: { bankName: "BANRISUL", layoutVersion: "040", 180: "BE", 226: zeros(3) },
      collectionHeader: { layoutVersion: "020" },
      collectionTrailer: { simpleCount: count, simpleCents: cents },
      fileTrailer: { accountCount: 1 },
    }),
    details: (account, { nossoNumero, digit, registers, fineRate, title }) => ({
      P: {
        nossoNumero: nossoNumero + digit + zeros(10),
        portfolio: portfolioOf(account),
        // It has no code for "exempt".
        ...!title.monthlyInterestPercent && { interestCode: "1" },
      },
      Q: {},
      // Its 2 is a rate for each month.
      R: registers && !!fineRate && { fineCode: "3" },
    }),
  },
  400: {
    // These columns say who prints the boleto, and not what it is for.
    species: { DM: "08", DS: "08", RC: "08", OU: "08" },
    interest: ["dailyInterestCents", "monthlyInterestPercent"],
    endMark: true,
    account: (account) => ({ agreement: codeOf(account), portfolio: portfolioOf(account) }),
    frame: (account) => ({
      header: { serviceCode: "", serviceName: "", account: codeOf(account), bankName: "BANRISUL" },
    }),
    details(_, { path, nossoNumero, digit, fineRate, title }) {
      const { protestDays, dailyInterestCents, monthlyInterestPercent } = title;
      const [instruction1, instruction2] = [protestDays && "09", fineRate && "18"].filter(Boolean);
      return {
        boleto: {
          nossoNumero: nossoNumero + digit,
          collectingAgency: "",
          instruction1,
          instruction2,
          interestCode: monthlyInterestPercent ? "1" : dailyInterestCents ? "0" : "",
          dailyInterestCents: checkRate(path, monthlyInterestPercent ?? 0) || dailyInterestCents ||
            null,
          fineTenths: checkRate(`${path}.finePercent`, title.finePercent ?? 0, 1),
          352: zeros(4),
          357: zeros(13),
        },
      };
    },
  },
};
