// D1 allows 100 parameters of 2 MB each, so a list goes as JSON, and a long one in several parts.

/** Each may take three bytes. */
const PART_CHARACTERS = 500_000;

/** `items` as JSON arrays, each small enough for a parameter. */
export function inParts(items: readonly unknown[]): string[] {
  const parts: string[][] = [];
  let length = Infinity;
  for (const item of items) {
    const text = JSON.stringify(item);
    if (length + text.length > PART_CHARACTERS) {
      parts.push([]);
      length = 0;
    }
    parts.at(-1)!.push(text);
    length += text.length + 1;
  }
  return parts.map((texts) => `[${texts}]`);
}

/** The members of a JSON array, to follow `in`. */
export function membersOf(parameter: string): string {
  return `(select value from json_each(${parameter}))`;
}
