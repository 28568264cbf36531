import { checkOneOf, mustBe } from "../../../internal/mod.ts";
import { digitOf, remainder11 } from "../../codes/digits.ts";
import type { Account } from "../inputs.ts";
import { agencyAndAccount, type Entry, type Issuer, SPECIES_240, zeros } from "../issuer.ts";

const BUSINESS_DAYS = [3, 4, 5];
const PROTEST_DAYS = [...Array.from({ length: 27 }, (_, at) => at + 3), 35, 40];

/** An agreement has four, six, seven or eight digits, and the nosso número starts with it. */
function agreementOf(account: Account): string {
  const digits = account.digits("agreement", 8).replace(/^0+/, "");
  return digits.padStart(digits.length > 4 ? 6 : 4, "0");
}

function portfolioOf(account: Account): string {
  return account.digits("portfolio", 2, "17");
}

/** Up to five, they are business days. */
function protestDaysOf({ path, title: { protestDays } }: Entry): number | undefined {
  return protestDays && checkOneOf(`${path}.protestDays`, protestDays, PROTEST_DAYS);
}

/** Banco do Brasil. */
export const BB: Issuer = {
  digit: "9",
  format: 240,
  numbering(account, digits) {
    const agreement = agreementOf(account);
    const isShort = agreement.length < 7;
    const nossoNumero = agreement + digits((isShort ? 11 : 17) - agreement.length);
    const digit = isShort ? digitOf(remainder11(nossoNumero), "X") : "";
    return { nossoNumero, digit, printed: isShort ? `${nossoNumero}-${digit}` : nossoNumero };
  },
  freeField(account, { nossoNumero, digit }) {
    if (!digit) return zeros(6) + nossoNumero + portfolioOf(account);
    return nossoNumero + account.digits("agency", 4) + account.digits("account", 8) +
      portfolioOf(account);
  },
  printed: (account) => ({
    beneficiary: `${account.digits("agency", 4)}-${account.digit("agencyDigit")} / ` +
      `${account.digits("account", 8)}-${account.digit("accountDigit")}`,
    portfolio: portfolioOf(account),
  }),
  240: {
    species: SPECIES_240,
    account: (account) => ({
      ...agencyAndAccount(account, 12),
      agreement: `${account.digits("agreement", 9)}0014${portfolioOf(account)}` +
        account.digits("variation", 3),
    }),
    frame: () => ({
      fileHeader: { bankName: "BANCO DO BRASIL S.A.", layoutVersion: "083", 172: zeros(40) },
      collectionHeader: { layoutVersion: "042" },
      collectionTrailer: { 24: zeros(217) },
      fileTrailer: { accountCount: null },
    }),
    details: (account, entry) => ({
      P: {
        nossoNumero: entry.nossoNumero + entry.digit,
        portfolio: portfolioOf(account) === "17" ? "7" : "1",
        60: " 00",
        ...BUSINESS_DAYS.includes(protestDaysOf(entry)!) && { protestCode: "2" },
      },
      Q: {},
      R: entry.registers && {},
    }),
  },
  400: {
    species: { DM: "01", DS: "12", RC: "05" },
    account(account) {
      const agreement = agreementOf(account);
      if (agreement.length === 7) return { ...agencyAndAccount(account, 8), agreement };
      throw new RangeError(mustBe("account.agreement", "of seven digits for CNAB 400", agreement));
    },
    frame: (account) => ({
      header: {
        account: Object.values(agencyAndAccount(account, 8)).join("") + zeros(6),
        bankName: "BANCODOBRASIL",
        leadAgreement: agreementOf(account),
      },
    }),
    details(account, entry) {
      const days = protestDaysOf(entry) ?? 0;
      const inCode = BUSINESS_DAYS.includes(days);
      const protest = inCode ? `0${days}` : days ? "06" : "00";
      return {
        boleto: {
          nossoNumero: entry.nossoNumero,
          81: zeros(4),
          variation: account.digits("variation", 3),
          95: zeros(7),
          portfolio: portfolioOf(account),
          147: " ",
          instruction1: entry.title.action === "writeOff" ? "44" : protest,
          protestDays: inCode ? 0 : days,
        },
        fine: entry.registers && !!entry.fineRate && { fineCode: "2" },
      };
    },
  },
};
