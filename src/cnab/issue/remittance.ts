import { checkOneOf, checkOptions, checkText } from "../../internal/mod.ts";
import { BANK_NAMES } from "../banks/banks.ts";
import { builtInLayout } from "../banks/choose.ts";
import { addDays } from "../codes/days.ts";
import { checkTaxId } from "../codes/tax-id.ts";
import type { CnabFormat } from "../declarations.ts";
import type { CnabLayout } from "../layout.ts";
import { FORMATS } from "../standard.ts";
import type { Values } from "../writing/originals.ts";
import { issuerOf, numberingOf } from "./boleto.ts";
import { checkItems, Drafts, type FileOptions } from "./drafts.ts";
import { Account, checkRate, checkWholeTitle } from "./inputs.ts";
import type { Entry, Remittance } from "./issuer.ts";
import type { BoletoAccount, BoletoTitle } from "./types.ts";

/** Options for {@linkcode writeRemittance}. */
export interface RemittanceOptions extends FileOptions {
  /** Default: 400 for Bradesco, Itaú and Banrisul, and 240 for the others. */
  format?: CnabFormat;
}

const MOVEMENTS = { register: "01", writeOff: "02", changeDueDate: "06" };
const INTERESTS = ["dailyInterestCents", "monthlyInterestPercent"] as const;

/** What a caller calls the value of a field, where that is not the field's name. */
const TITLE_NAMES: Record<string, string> = {
  payerName: "payer.name",
  address: "payer.address",
  district: "payer.district",
  city: "payer.city",
  faceCents: "amountCents",
};

/** The values of a title's fields, as most banks take them in either format. */
function usualValues({ path, title, fineRate }: Entry, number: string, bank: string): Values {
  const { payer, dueDate, discount, protestDays, dailyInterestCents } = title;
  const taxId = checkTaxId(`${path}.payer.taxId`, payer.taxId);
  const monthly = checkRate(path, title.monthlyInterestPercent ?? 0);
  const firstDayLate = addDays(dueDate, 1);
  return {
    movement: MOVEMENTS[title.action ?? "register"],
    documentNumber: title.documentNumber ?? number,
    companyReference: title.companyReference,
    dueDate,
    faceCents: title.amountCents,
    issueDate: title.issueDate,
    acceptance: "N",
    collectingBank: bank,
    dailyInterestCents,
    fineRate,
    fineCode: fineRate === undefined ? "0" : "2",
    fineValue: fineRate,
    fineDate: fineRate === undefined ? null : firstDayLate,
    discountCode: discount ? "1" : "0",
    discountDate: discount?.until,
    discountCents: discount?.cents,
    discountValue: discount?.cents,
    protestCode: protestDays ? "1" : "3",
    protestDays,
    payerIdType: taxId.type,
    payerTaxId: taxId.text,
    payerName: payer.name,
    address: payer.address,
    district: payer.district,
    cep: payer.cep,
    city: payer.city,
    state: payer.state,
    interestCode: dailyInterestCents ? "1" : monthly ? "2" : "3",
    interestValue: dailyInterestCents || monthly,
    interestDate: dailyInterestCents || monthly ? firstDayLate : null,
  };
}

/** A simple, registered boleto in reais, which the company prints and delivers. */
const USUAL_240 = {
  portfolio: "1",
  registration: "1",
  documentType: "1",
  issuer: "2",
  deliverer: "2",
  writeOffDays: "000",
  currency: "09",
};

/** Refuses what the file has no place for, so that the bank never charges other than was asked. */
function checkTaken(
  { path, title }: Entry,
  remittance: Remittance,
  file: { name: string; format: CnabFormat; hasReference: boolean },
): void {
  const interests = remittance.interest ?? (file.format === 240 ? INTERESTS : [INTERESTS[0]]);
  const [untaken] = [
    ...INTERESTS.filter((name) => title[name] && !interests.includes(name)),
    ...title.companyReference && !file.hasReference ? ["companyReference"] : [],
  ];
  if (untaken) throw new RangeError(`${path}.${untaken} has no place in ${file.name}`);
}

/**
 * Writes the file that asks a bank to register boletos, write them off or change their due dates.
 * A value that the bank would refuse or misread is an error that names the title and the value.
 */
export function writeRemittance(
  account: BoletoAccount,
  titles: readonly BoletoTitle[],
  options: RemittanceOptions,
): Uint8Array<ArrayBuffer> {
  const checked = new Account(account);
  const issuer = issuerOf(checked);
  const known = ["format", "fileNumber", "fit", "clock"] as const;
  const { format = issuer.format } = checkOptions("writeRemittance", options, known);
  const remittance = issuer[checkOneOf("format", format, FORMATS)];
  const { bank } = account;
  const layout = builtInLayout({ format, bank, direction: "remessa", decode: "all" });
  const drafts = new Drafts(layout as CnabLayout, options);
  const { type: taxIdType, text: taxId } = checked.taxId();
  const company = {
    ...drafts.stamp,
    instructionDate: drafts.stamp.date,
    company: checkText("account.name", account.name),
    taxIdType,
    taxId,
    ...remittance.account(checked),
  };
  const file = {
    name: `the CNAB ${format} of ${BANK_NAMES[bank]}`,
    format,
    hasReference: format === 240 || drafts.has("boleto", "companyReference"),
  };

  const registered = new Map<string, string>();
  let cents = 0n;
  const details = checkItems("titles", titles).flatMap((given, at) => {
    const path = `titles[${at}]`;
    const title = checkWholeTitle(path, given);
    const { number, ...numbering } = numberingOf(checked, title, path);
    const { action = "register", finePercent, species = "DM" } = title;
    const fineRate = finePercent === undefined ? undefined : checkRate(path, finePercent);
    const entry = { ...numbering, path, title, fineRate, registers: action === "register" };
    checkTaken(entry, remittance, file);
    if (entry.registers && registered.has(number)) {
      throw new RangeError(`${path} has the number ${number}, as ${registered.get(number)} has`);
    }
    if (entry.registers) registered.set(number, path);
    cents += BigInt(title.amountCents);
    checkOneOf(`${path}.species`, species, Object.keys(remittance.species));
    const usual = {
      ...format === 240 && USUAL_240,
      ...company,
      ...usualValues(entry, number, bank),
      ...format === 400 && { interestDate: null },
      species: remittance.species[species],
    };
    const nameOf = (field: string): string => `${path}.${TITLE_NAMES[field] ?? field}`;
    return Object.entries(remittance.details(checked, entry))
      .flatMap(([kind, own]) => own ? [drafts.record(kind, usual, own, nameOf)] : []);
  });

  const frame = remittance.frame(checked, { count: titles.length, cents });
  const nameOf = (field: string): string => field === "company" ? "account.name" : field;
  const record = (kind: string): Values => drafts.record(kind, company, frame[kind] ?? {}, nameOf);
  const { endMark } = remittance;
  if (format === 400) {
    return drafts.write({ header: record("header"), details, trailer: record("trailer") }, {
      endMark,
    });
  }
  const batch = {
    header: record("collectionHeader"),
    details,
    trailer: record("collectionTrailer"),
  };
  return drafts.write({
    header: record("fileHeader"),
    batches: [batch],
    trailer: record("fileTrailer"),
  });
}
