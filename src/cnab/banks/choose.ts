import { checkOneOf, checkOptions } from "../../internal/mod.ts";
import type {
  CnabDirection,
  CnabFormat,
  CnabService,
  RecordDeclaration,
  RecordDeclarations,
} from "../declarations.ts";
import { checkBank, CnabLayout } from "../layout.ts";
import { FORMATS, SERVICES } from "../standard.ts";
import { ADDITIONS_240, ADDITIONS_400 } from "./additions.ts";
import { BANK_NAMES } from "./banks.ts";
import { BILLS, DDA } from "./bills.ts";
import { BOLETOS } from "./boletos.ts";
import { allChanged, changed, type Variants, without } from "./changes.ts";
import { BOLETO_400, COMMON_400 } from "./cnab400.ts";
import { BANKS_240, BANKS_400, type CollectionRules, COMMON_RULES } from "./collection.ts";
import { FRAME } from "./frame.ts";
import { PAYMENTS } from "./payments.ts";
import type { AllBuiltInRecords, BuiltInRecords } from "./records.ts";
import { REMITTANCES_400 } from "./remittances400.ts";
import { RETURNS_400, TITLE_7 } from "./returns400.ts";
import { ITAU, PAYSLIP_RECORDS } from "./sispag.ts";
import { CAIXA, SANTANDER_REMITTANCE, SANTANDER_RETURN } from "./variants.ts";

/** Options for {@linkcode builtInLayout}. */
export interface BuiltInOptions {
  /** The width of the records. */
  format: CnabFormat;
  /** The three digits of the bank. Without it, or for one that is not known, the common layout. */
  bank?: string;
  /** Default: `"retorno"`. */
  direction?: CnabDirection;
  /** Tells the collection of Santander and Caixa from their payments. Default: `"cobranca"`. */
  service?: CnabService;
  /** `"all"` adds the kinds that are raw by default, such as `O`, `N`, `Y` and `boleto`. */
  decode?: "default" | "all";
}

/** What lies behind a built-in layout. */
export interface BuiltIn {
  /** The layout without the kinds that are raw by default, and the one with them. */
  default: CnabLayout;
  all: CnabLayout;
  rules: CollectionRules;
}

const byIdentity = new Map<string, BuiltIn>();
const byLayout = new WeakMap<CnabLayout, BuiltIn>();
const DEFAULT_KINDS = /* @__PURE__ */ new Set(
  /* @__PURE__ */ Object.keys({ ...FRAME, ...BOLETOS, ...PAYMENTS, ...COMMON_400, title7: 0 }),
);

function variants240(bank: string, sent: boolean, service: CnabService): Variants | undefined {
  if (bank === "341") return ITAU;
  if (service !== "cobranca") return;
  if (bank === "033") return sent ? SANTANDER_REMITTANCE : SANTANDER_RETURN;
  if (bank === "104") return CAIXA;
}

function records240(bank: string, sent: boolean, service: CnabService): RecordDeclarations {
  const payslip = bank === "341" ? PAYSLIP_RECORDS : {};
  const kinds = { ...FRAME, ...BOLETOS, ...PAYMENTS, ...BILLS, ...DDA, ...ADDITIONS_240 };
  const standard = allChanged({ ...kinds, ...payslip }, {
    fileHeader: {
      fields: { directionCode: [143, 143, "identifier", { default: sent ? "1" : "2" }] },
    },
    collectionHeader: { fields: { operation: [9, 9, "text", { default: sent ? "R" : "T" }] } },
    J52: {
      forms: {
        pix: {
          inBatch: { 12: "47" },
          fields: {
            ...without("thirdPartyIdType", "thirdPartyTaxId", "thirdPartyName"),
            keyOrUrl: [132, bank === "341" ? 208 : 210, "text"],
            transactionId: [bank === "341" ? 209 : 211, 240, "text"],
          },
        },
      },
    },
    paymentTrailer: {
      totals: {
        sumCents: [
          ...FRAME.paymentTrailer.totals.sumCents,
          ...["O", "N"].map((kind) => ({ kind, field: "amountCents" })),
        ],
      },
    },
  });
  return allChanged(standard, variants240(bank, sent, service));
}

function records400(bank: string, sent: boolean): RecordDeclarations {
  const variants = (sent ? REMITTANCES_400 : RETURNS_400)[bank] ?? {};
  const { header, title, trailer } = allChanged(COMMON_400, {
    header: {
      fields: {
        directionCode: [2, 2, "identifier", { default: sent ? "1" : "2" }],
        directionName: [3, 9, "text", { default: sent ? "REMESSA" : "RETORNO" }],
      },
    },
  });
  const { addition, ...optional } = { ...BOLETO_400, ...ADDITIONS_400 };
  const owned = Object.entries(optional).filter(([name]) => name in variants);
  const own = allChanged(
    { header, ...!sent && { title }, trailer, ...Object.fromEntries(owned) },
    variants,
  );
  if (!sent && bank === "001") own.title7 = changed(title, TITLE_7);
  if (bank === "") return own;
  // Types 1 and 7 hold the boleto itself. Any other that is left adds to it.
  const [type, ...others] = [..."234568"]
    .filter((free) => !Object.values(own).some(({ type, match }) => type === free && !match));
  const forms = others.map((type) => [type, { type, match: { 1: type }, fields: addition.fields }]);
  return {
    ...own,
    addition: { ...addition, type, match: { 1: type }, forms: Object.fromEntries(forms) },
  };
}

/** A record without the parts of its totals that go over kinds which are raw by default. */
function withDefaultTotals<Declared extends Pick<RecordDeclaration, "totals" | "forms">>(
  record: Declared,
): Declared {
  const mapped = <From, To>(values: Record<string, From>, map: (value: From) => To) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, map(value)]));
  const { totals, forms } = record;
  return {
    ...record,
    ...totals &&
      { totals: mapped(totals, (terms) => terms.filter(({ kind }) => DEFAULT_KINDS.has(kind))) },
    ...forms && { forms: mapped(forms, withDefaultTotals) },
  };
}

function build(options: Required<Omit<BuiltInOptions, "bank" | "decode">>, bank?: string): BuiltIn {
  const { format, direction, service } = options;
  const code = bank !== undefined && isKnownBank(format, bank) ? bank : "";
  const sent = direction === "remessa";
  const all = format === 240 ? records240(code, sent, service) : records400(code, sent);
  const some = Object.entries(all).filter(([name]) => DEFAULT_KINDS.has(name))
    .map(([name, record]) => [name, withDefaultTotals(record)]);
  const name = `${BANK_NAMES[code] ?? (format === 240 ? "FEBRABAN" : "Common")} CNAB ${format}`;
  const layoutOf = (records: RecordDeclarations): CnabLayout =>
    new CnabLayout({ format, bank, name, records, unknown: "keep" });
  const builtIn = {
    default: layoutOf(Object.fromEntries(some)),
    all: layoutOf(all),
    rules: (format === 240 ? BANKS_240 : BANKS_400)[code] ?? COMMON_RULES[format],
  };
  byLayout.set(builtIn.default, builtIn).set(builtIn.all, builtIn);
  return builtIn;
}

export function isKnownBank(format: CnabFormat, bank: string): boolean {
  return Object.hasOwn(format === 240 ? BANKS_240 : BANKS_400, bank);
}

/** What lies behind a layout, if it is built in. */
export function builtInOf(layout: CnabLayout): BuiltIn | undefined {
  return byLayout.get(layout);
}

export function checkDecode(decode: unknown = "default"): "default" | "all" {
  return checkOneOf("decode", decode, ["default", "all"]);
}

/** The layout that `parseCnab` would choose under `decode: "all"`. */
export function builtInLayout(
  options: BuiltInOptions & { decode: "all" },
): CnabLayout<AllBuiltInRecords>;
/** The layout that `parseCnab` would choose, to write files with or to build your own on. */
export function builtInLayout(options: BuiltInOptions): CnabLayout<BuiltInRecords>;
export function builtInLayout(options: BuiltInOptions): unknown {
  const known = ["format", "bank", "direction", "service", "decode"] as const;
  const { format, bank, direction = "retorno", service = "cobranca", decode } = checkOptions(
    "builtInLayout",
    options,
    known,
  );
  checkOneOf("format", format, FORMATS);
  checkOneOf("service", service, SERVICES);
  checkOneOf("direction", direction, ["remessa", "retorno"]);
  if (bank !== undefined) checkBank(bank);
  const key = [format, bank, direction, service].join();
  if (!byIdentity.has(key)) byIdentity.set(key, build({ format, direction, service }, bank));
  return byIdentity.get(key)![checkDecode(decode)];
}
