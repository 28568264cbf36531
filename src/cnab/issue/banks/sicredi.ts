import { mustBe } from "../../../internal/mod.ts";
import { modulo11 } from "../../codes/digits.ts";
import type { Account } from "../inputs.ts";
import { type Issuer, zeros } from "../issuer.ts";

/** Registered, and in the simple portfolio. */
const COLLECTION = "11";

function partsOf(account: Account): string[] {
  return [account.digits("agency", 4), account.digits("post", 2), account.digits("agreement", 5)];
}

/** Sicredi. */
export const SICREDI: Issuer = {
  digit: "X",
  format: 240,
  numbering(account, digits, path) {
    const nossoNumero = digits(8);
    if (!/^(?!00)..[2-9]/.test(nossoNumero)) {
      const rule = "the year's two digits, one from 2 to 9, and five more, as in 26200001";
      throw new RangeError(mustBe(`${path}.number`, rule, nossoNumero));
    }
    const digit = modulo11(partsOf(account).join("") + nossoNumero);
    const printed = `${nossoNumero.slice(0, 2)}/${nossoNumero.slice(2)}-${digit}`;
    return { nossoNumero, digit, printed };
  },
  freeField(account, { nossoNumero, digit }, { amountCents }) {
    const field = COLLECTION + nossoNumero + digit + partsOf(account).join("") +
      (amountCents > 0 ? "10" : "00");
    return field + modulo11(field);
  },
  printed: (account) => ({ beneficiary: partsOf(account).join("."), portfolio: "1" }),
  240: {
    species: { DM: "03", DS: "05", RC: "17", OU: "99" },
    account: (account) => ({
      agency: account.digits("agency", 4),
      account: account.digits("account", 12),
      accountDigit: account.digit("accountDigit"),
    }),
    frame: () => ({
      fileHeader: { bankName: "SICREDI", layoutVersion: "081", density: "01600" },
      collectionHeader: { layoutVersion: "040" },
    }),
    details: (_, { nossoNumero, digit, registers, fineRate }) => ({
      P: { nossoNumero: nossoNumero + digit, writeOffCode: "1", writeOffDays: "060" },
      Q: {},
      R: registers && fineRate !== undefined && {},
    }),
  },
  400: {
    species: { DM: "A", DS: "J", RC: "G", OU: "K" },
    account: () => ({}),
    frame: (account) => ({
      header: {
        account: account.digits("agreement", 5) + account.taxId().text.padStart(14, "0"),
        company: "",
        bankName: "SICREDI",
        391: "2.00",
      },
      trailer: { 2: `1748${account.digits("agreement", 5)}` },
    }),
    details: (_, { nossoNumero, digit, title: { protestDays } }) => ({
      boleto: {
        // Registered, simple, printed singly. Then in reais, with discount and interest as amounts.
        2: "AAA",
        17: "AAA",
        nossoNumero: nossoNumero + digit,
        // The company prints and posts it.
        72: "N B",
        83: zeros(10),
        ...protestDays && { instruction1: "06", instruction2: `${protestDays}` },
        220: "0",
        315: zeros(11),
        335: zeros(5),
      },
    }),
  },
};
