import type { TotalTerm } from "../declarations.ts";
import type { CnabKind } from "../layout.ts";
import { hasMarks } from "../standard.ts";

/** A detail that has been written, with its kind if the layout has it. */
type Detail = { text: string; kind?: CnabKind };

/** A total of the details, or `undefined` where only the caller can know it. */
function totalOf(terms: readonly TotalTerm[], details: readonly Detail[]): bigint | undefined {
  let total: bigint | undefined;
  for (const { kind: name, field, match } of terms) {
    for (const { text, kind } of details) {
      if (kind?.name !== name || !hasMarks(text, match)) continue;
      const summed = kind.fields.find((one) => one.name === field);
      const digits = summed ? text.slice(summed.start - 1, summed.end) : field ? "0" : "1";
      if (!/^ *\d*$/.test(digits)) return;
      total = (total ?? 0n) + BigInt(digits);
    }
  }
  // Raw details may hold the amounts.
  return total === undefined && details.some(({ kind }) => !kind) ? undefined : total ?? 0n;
}

/** The fields of a trailer that follow from the details. */
export function totalsOf(trailer: CnabKind, details: readonly Detail[]): Record<string, bigint> {
  const totals = Object.entries(trailer.totals ?? {})
    .map(([name, terms]) => [name, totalOf(terms, details)]);
  return Object.fromEntries(totals.filter(([, total]) => total !== undefined));
}
