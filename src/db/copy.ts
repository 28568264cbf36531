const ROWS_PER_INSERT = 500;

/** A statement whose rows follow it in the script, as pg_dump writes a table's data. */
export const COPY_FROM_STDIN: RegExp = /^copy\s+([^]+?)\s+from\s+stdin\b\s*([^]*)$/i;

/** COPY's escapes are those of an escape string, but for a few. */
function literalOf(field: string): string {
  if (field === "\\N") return "null";
  const own: Record<string, string> = { "'": "''", "\\v": "\\x0b", "\\u": "u", "\\U": "U" };
  return `E'${field.replace(/\\.|'/g, (found) => own[found] ?? found)}'`;
}

/** The inserts that do what a COPY of these lines would, each with the index of its first line. */
export function insertsOf(target: string, lines: string[]): { sql: string; offset: number }[] {
  const inserts = [];
  for (let offset = 0; offset < lines.length; offset += ROWS_PER_INSERT) {
    const rows = lines.slice(offset, offset + ROWS_PER_INSERT)
      .map((line) => `(${line.split("\t").map(literalOf).join(", ")})`);
    const sql = `insert into ${target} overriding system value values ${rows.join(",\n")}`;
    inserts.push({ sql, offset });
  }
  return inserts;
}
