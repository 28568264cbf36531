import type { Row } from "./driver.ts";

/** A kind of constraint. A primary key is `"unique"`. */
export type ConstraintKind = "unique" | "foreign key" | "not null" | "check";

/** PostgreSQL's codes, MySQL's and MariaDB's numbers, and SQLite's extended codes. */
const CODES: [ConstraintKind, string[], number[], number[]][] = [
  ["unique", ["23505", "ER_DUP_ENTRY"], [1062], [1555, 2067, 2579]],
  ["foreign key", ["23503", "23001"], [1216, 1217, 1451, 1452], [787]],
  ["not null", ["23502"], [1048, 1364], [1299]],
  ["check", ["23514"], [3819, 4025], [275]],
];
/** D1 gives no code, only SQLite's fixed words at the start of the message. */
const D1_FAILURE = /^D1_ERROR: (UNIQUE|FOREIGN KEY|NOT NULL|CHECK) constraint failed\b/;

/** The kind of constraint for which a database refused a write, if that is what `error` is. */
export function violatedConstraint(error: unknown): ConstraintKind | undefined {
  const { code, errno, errcode, message } = (error ?? {}) as Row;
  const found = CODES.find(([, codes, mysql, sqlite]) =>
    codes.includes(code as string) || mysql.includes(errno as number) ||
    sqlite.includes(errcode as number)
  );
  return found?.[0] ?? D1_FAILURE.exec(String(message))?.[1].toLowerCase() as ConstraintKind;
}

/** Whether `error` is the database refusing a duplicate in a unique column. */
export function isUniqueViolation(error: unknown): boolean {
  return violatedConstraint(error) === "unique";
}
