/** What a bank's codes say. A table has a code, a blank and a text on each line. */
export interface Texts {
  occurrences?: string;
  /** By the occurrences that they explain, with blanks between them. `*` is any other. */
  reasons?: Readonly<Record<string, string>>;
}

const parsed = new Map<string, Map<string, string>>();

/** The text of a code, from the first table that has it. A table is parsed at its first use. */
export function lookUp(code: string, tables: readonly (string | undefined)[]): string | null {
  for (const table of tables) {
    if (table === undefined) continue;
    if (!parsed.has(table)) {
      parsed.set(table, new Map(Array.from(table.matchAll(/^(\S+) (.*)$/gm), (m) => [m[1], m[2]])));
    }
    const text = parsed.get(table)!.get(code);
    if (text !== undefined) return text;
  }
  return null;
}

/** The table of the reasons of one occurrence. */
export function reasonsOf({ reasons = {} }: Texts, occurrence: string): string | undefined {
  return reasons[Object.keys(reasons).find((key) => key.split(" ").includes(occurrence)) ?? "*"];
}
