// How a layout is declared, and the types that follow from a declaration.

/** The number of columns in a record. */
export type CnabFormat = 240 | 400;

/** `remessa` goes from a company to its bank, and `retorno` comes back. */
export type CnabDirection = "remessa" | "retorno";

/** Collection of boletos, payments, or an account statement. */
export type CnabService = "cobranca" | "pagamento" | "extrato";

/** A record's place in a file. CNAB 400 has no batches. */
export type RecordRole = "fileHeader" | "batchHeader" | "detail" | "batchTrailer" | "fileTrailer";

/** The order of a date's digits. A year of two digits is 20YY. */
export type DateFormat = "DDMMYYYY" | "DDMMYY" | "YYYYMMDD" | "YYMMDD" | "MMDDYYYY" | "MMDDYY";

/** What a field of each type reads as. */
export interface FieldValues {
  /** Without the blanks at its end. */
  text: string;
  /** A code or account number. Read as text, and written with zeros in front. */
  identifier: string;
  /** Up to 15 digits. */
  integer: number | null;
  /** Up to 18 digits. */
  bigInteger: bigint | null;
  /** An amount of up to 15 digits, in cents. */
  cents: number | null;
  /** An amount of up to 18 digits, in cents. */
  bigCents: bigint | null;
  /** Up to 15 digits with implied decimal places, as the nearest double. */
  decimal: number | null;
  /** `YYYY-MM-DD`. */
  date: string | null;
  /** `S` or `1`, and `N` or `0`. */
  boolean: boolean | null;
}

/** How a field is read and written. */
export type FieldType = keyof FieldValues;

/** What a field can say beside its columns and type. */
export interface FieldOptions {
  /** For people and for form generators. */
  readonly description?: string;
  /** A date's order. Default: `"DDMMYYYY"` or `"DDMMYY"`, by the width. */
  readonly format?: DateFormat;
  /** A decimal's implied places. Default: 2. */
  readonly places?: number;
  /** Text that stands for no value, beside blanks, such as `"SEMREG"`. */
  readonly empty?: string;
  /** What a boolean's true is written as. Default: `"S"`. */
  readonly yes?: string;
  /** What a boolean's false is written as. Default: `"N"`. */
  readonly no?: string;
  /** An identifier must fill its columns, and is never written with zeros in front. */
  readonly exact?: boolean;
  /** What is written when no value is given. Default: zeros, or blanks for text. */
  readonly default?: string | number | bigint | boolean;
}

/** A field at the columns that the bank's manual gives: counted from 1, both ends included. */
export type FieldDeclaration = readonly [
  start: number,
  end: number,
  type: FieldType,
  options?: FieldOptions,
];

/** One part of a trailer's total. */
export interface TotalTerm {
  /** The kind of detail to go over. */
  readonly kind: string;
  /** The field to add up. Without it, the records are counted. */
  readonly field?: string;
  /** Only records that have this text from each of these columns on. */
  readonly match?: Readonly<Record<number, string>>;
}

/** Other columns that a kind of record has in some files. Its records keep the kind's name. */
export type RecordForm = Pick<
  RecordDeclaration,
  "fields" | "type" | "segment" | "match" | "inBatch" | "totals" | "description"
>;

/** One kind of record. */
export interface RecordDeclaration {
  /** Its fields by name. Columns that none covers are filler. */
  readonly fields: Readonly<Record<string, FieldDeclaration>>;
  /** Default: the kind's name if that is a role, and otherwise `"detail"`. */
  readonly role?: RecordRole;
  /** A detail's record type. Default: `"3"` in CNAB 240 and `"1"` in CNAB 400. */
  readonly type?: string;
  /** A CNAB 240 detail's segment letter. Default: the kind's name, if that is one letter. */
  readonly segment?: string;
  /** Text, or any of several, that must stand from each of these columns on. */
  readonly match?: Readonly<Record<number, string | readonly string[]>>;
  /** Columns that must not be all digits, which tells J-52 from a barcode that starts with 52. */
  readonly notDigits?: readonly [start: number, end: number];
  /** For a batch header or trailer: only in batches of this service. */
  readonly service?: CnabService;
  /** Only in batches whose header has this text, or any of several, from each of these columns on. */
  readonly inBatch?: Readonly<Record<number, string | readonly string[]>>;
  /** Its other forms by name, each with selectors beside the kind's own. */
  readonly forms?: Readonly<Record<string, RecordForm>>;
  /** For a trailer: how its fields follow from the details. Checked, and computed on writing. */
  readonly totals?: Readonly<Record<string, readonly TotalTerm[]>>;
  /** For people and for form generators. */
  readonly description?: string;
}

/** Kinds of record by name. */
export type RecordDeclarations = Readonly<Record<string, RecordDeclaration>>;

/**
 * The values of declared fields.
 * @internal
 */
export type ValuesOf<Fields> = {
  -readonly [Name in keyof Fields]: NonNullable<Fields[Name]> extends
    readonly [number, number, infer Type extends FieldType, ...unknown[]] ? FieldValues[Type]
    : never;
};

/**
 * The names of the kinds that have one of the roles.
 * @internal
 */
export type KindsOf<Records extends RecordDeclarations, Role extends RecordRole> = {
  [Kind in keyof Records & string]: (
    Records[Kind] extends { role: infer Declared } ? Declared
      : Kind extends RecordRole ? Kind
      : "detail"
  ) extends Role ? Kind
    : never;
}[keyof Records & string];

/** A record as it is read: its kind, its line and its fields. */
export type CnabRecord<Records extends RecordDeclarations, Role extends RecordRole = RecordRole> = {
  [Kind in KindsOf<Records, Role>]:
    & { kind: Kind; line: number }
    & ValuesOf<Records[Kind]["fields"]>;
}[KindsOf<Records, Role>];

/** A record that the layout does not declare. */
export interface RawRecord {
  /** What tells it from the declared kinds. */
  kind: "raw";
  /** Its line, counted from 1. */
  line: number;
  /** Its segment letter, or its record type if it has none. */
  code: string;
  /** The whole record, with blanks up to the format's width. */
  text: string;
}
