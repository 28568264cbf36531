import { checkOneOf, checkOptions } from "../../internal/mod.ts";
import type {
  CnabDirection,
  CnabFormat,
  CnabService,
  FieldDeclaration,
  FieldType,
  RecordDeclaration,
  RecordDeclarations,
} from "../declarations.ts";
import { checkBank, CnabLayout } from "../layout.ts";
import { FORMATS, SERVICES } from "../standard.ts";
import { BOLETOS } from "./boletos.ts";
import { COMMON_400, RETURNS_400, TITLE_7, TOTALS_400 } from "./cnab400.ts";
import {
  BANK_NAMES,
  BANKS_240,
  BANKS_400,
  type CollectionRules,
  COMMON_RULES,
} from "./collection.ts";
import { FRAME } from "./frame.ts";
import { PAYMENTS } from "./payments.ts";
import { CAIXA, type Changes, ITAU, SANTANDER } from "./variants.ts";

/**
 * Fields that only some banks have, by their type.
 * @internal
 */
export type SomeBanks<Types extends Record<string, FieldType>> = {
  readonly fields: { readonly [Name in keyof Types]?: readonly [number, number, Types[Name]] };
};

/**
 * The title of a CNAB 400 return.
 * @internal
 */
export type Title400 =
  & typeof COMMON_400.title
  & SomeBanks<{
    payerName: "text";
    payerTaxId: "identifier";
    reasons: "text";
    fineCents: "cents";
    nossoNumeroDigit: "text";
  }>;

/**
 * The records of a CNAB 400 return.
 * @internal
 */
export type Records400 = typeof COMMON_400 & { title: Title400; title7: Title400 };

/** Every kind of record of the built-in layouts. */
export type BuiltInRecords =
  & typeof FRAME
  & typeof BOLETOS
  & typeof PAYMENTS
  & Records400
  & {
    A: SomeBanks<{ documentNumber: "identifier"; payeeTaxId: "identifier" }>;
    Z: SomeBanks<{ companyReference: "text"; bankReference: "text" }>;
    P: SomeBanks<{ collectionAccount: "identifier" }>;
    trailer: SomeBanks<{
      titleCount: "integer";
      faceCents: "cents";
      registeredCount: "integer";
      settledCount: "integer";
    }>;
  };

/** Options for {@linkcode builtInLayout}. */
export interface BuiltInOptions {
  /** The width of the records. */
  format: CnabFormat;
  /** The three digits of the bank. Without it, or for one that is not known, the common layout. */
  bank?: string;
  /** Default: `"retorno"`. */
  direction?: CnabDirection;
  /** Tells Santander's two layouts apart. Default: `"cobranca"`. */
  service?: CnabService;
}

const layouts = new Map<string, CnabLayout>();
const collectionRules = new WeakMap<CnabLayout, CollectionRules>();

function changed(record: RecordDeclaration, changes: Changes = {}): RecordDeclaration {
  const fields = Object.entries({ ...record.fields, ...changes })
    .filter((entry): entry is [string, FieldDeclaration] => entry[1] !== undefined)
    .sort(([, a], [, b]) => a[0] - b[0]);
  return { ...record, fields: Object.fromEntries(fields) };
}

function allChanged(
  records: RecordDeclarations,
  changes: Record<string, Changes> = {},
): Record<string, RecordDeclaration> {
  const kinds = Object.entries(records);
  return Object.fromEntries(kinds.map(([name, record]) => [name, changed(record, changes[name])]));
}

function records240(bank: string, sent: boolean, service: CnabService): RecordDeclarations {
  const santander = service === "cobranca" ? SANTANDER : undefined;
  const standard = allChanged({ ...FRAME, ...BOLETOS, ...PAYMENTS }, {
    fileHeader: { directionCode: [143, 143, "identifier", { default: sent ? "1" : "2" }] },
    collectionHeader: { operation: [9, 9, "text", { default: sent ? "R" : "T" }] },
  });
  return allChanged(standard, { "033": santander, "104": CAIXA, "341": ITAU }[bank]);
}

function records400(bank: string, sent: boolean): RecordDeclarations {
  const common = allChanged(COMMON_400, {
    header: {
      directionCode: [2, 2, "identifier", { default: sent ? "1" : "2" }],
      directionName: [3, 9, "text", { default: sent ? "REMESSA" : "RETORNO" }],
    },
  });
  const own = allChanged(common, RETURNS_400[bank]);
  if (sent) return { header: own.header, trailer: common.trailer };
  if (bank === "001") own.title7 = { ...changed(common.title, TITLE_7), type: "7" };
  return { ...own, trailer: { ...own.trailer, totals: TOTALS_400[bank] } };
}

export function isKnownBank(format: CnabFormat, bank: string): boolean {
  return Object.hasOwn(format === 240 ? BANKS_240 : BANKS_400, bank);
}

/** How to read titles from a layout's records, if it is built in. */
export function collectionRulesOf(layout: CnabLayout): CollectionRules | undefined {
  return collectionRules.get(layout);
}

/** The layout that `parseCnab` would choose, to write files with or to build your own on. */
export function builtInLayout(options: BuiltInOptions): CnabLayout<BuiltInRecords> {
  const known = ["format", "bank", "direction", "service"] as const;
  const { format, bank, direction = "retorno", service = "cobranca" } = checkOptions(
    "builtInLayout",
    options,
    known,
  );
  checkOneOf("format", format, FORMATS);
  checkOneOf("service", service, SERVICES);
  const sent = checkOneOf("direction", direction, ["remessa", "retorno"]) === "remessa";
  const code = bank !== undefined && isKnownBank(format, checkBank(bank)) ? bank : "";
  const key = [format, bank, direction, service].join();
  if (!layouts.has(key)) {
    const layout = new CnabLayout({
      format,
      bank,
      name: `${BANK_NAMES[code] ?? (format === 240 ? "FEBRABAN" : "Common")} CNAB ${format}`,
      records: format === 240 ? records240(code, sent, service) : records400(code, sent),
      unknown: "keep",
    });
    layouts.set(key, layout);
    const rules = (format === 240 ? BANKS_240 : BANKS_400)[code] ?? COMMON_RULES[format];
    collectionRules.set(layout, rules);
  }
  return layouts.get(key) as CnabLayout<BuiltInRecords>;
}
