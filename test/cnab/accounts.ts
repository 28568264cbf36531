// Invented accounts and titles.
import { systemClock } from "../../src/core/mod.ts";

export const COMPANY = { name: "PADARIA EXEMPLO LTDA", taxId: "11.222.333/0001-81" };
const usual = { ...COMPANY, agency: "1234", agencyDigit: "3", account: "56789", accountDigit: "7" };

export const ACCOUNTS = Object.fromEntries(
  Object.entries({
    "001": { agreement: "1234567", variation: "019" },
    "033": { agreement: "1899775", transmissionCode: "123400001899775" },
    "041": { agreement: "1234900015046" },
    "104": { agreement: "245274" },
    "237": { agreement: "4567890" },
    "341": {},
    "748": { agreement: "623", post: "02" },
    "756": { agreement: "229385" },
  }).map(([bank, own]) => [bank, { bank, ...usual, ...own }]),
);

/** Sicredi's numbers start with the year. */
export const numberFor = ({ bank }, number) => bank === "748" ? 26_200_000 + number : number;

export const PAYER = {
  name: "ANA DE SOUZA",
  taxId: "111.444.777-35",
  address: "RUA DAS FLORES 10",
  district: "CENTRO",
  cep: "01001-000",
  city: "SAO PAULO",
  state: "sp",
};

export const TITLE = {
  number: 77,
  amountCents: 19_990,
  issueDate: "2026-12-21",
  dueDate: "2026-12-31",
  payer: PAYER,
};

export const clockAt = (time) =>
  Object.create(systemClock, { now: { value: () => Date.parse(time) } });

/** In Brasília it is still the 21st. */
export const FILE = { fileNumber: 42, clock: clockAt("2026-12-22T01:02:03Z") };
