// Which kind, and which of its forms, a record is written as.
import type { RecordRole } from "../declarations.ts";
import type { CnabKind, CnabLayout } from "../layout.ts";
import { hasMarks, SEGMENT_COLUMN, TYPE_COLUMN } from "../standard.ts";
import type { Values } from "./originals.ts";

function isSelective({ form, match, inBatch }: CnabKind, base: CnabKind): boolean {
  return form !== undefined && (match !== base.match || inBatch !== base.inBatch);
}

/** Whether the values themselves have the text that selects a form. */
function valuesMatch({ match = {}, fields }: CnabKind, values: Values): boolean {
  return Object.entries(match).every(([column, marks]) => {
    const field = fields.find(({ start, end }) => start <= +column && +column <= end);
    const value = field && values[field.name];
    return typeof value === "string" &&
      hasMarks(value.padEnd(field!.end - field!.start + 1), {
        [+column - field!.start + 1]: marks,
      });
  });
}

/** The forms of a kind that could hold these values, the likeliest first. */
export function formsFor(
  { kinds }: CnabLayout,
  name: string,
  values: Values,
  batchHeader: string,
): CnabKind[] {
  const [base, ...forms] = kinds.filter((kind) => kind.name === name);
  const selected = forms.filter((form) =>
    isSelective(form, base) && hasMarks(batchHeader, form.inBatch) &&
    (form.match === base.match || valuesMatch(form, values))
  );
  return [...selected, base, ...forms.filter((form) => !isSelective(form, base))];
}

/** The kind that a reader would take a raw record for. */
export function kindOfText(
  { kinds, format }: CnabLayout,
  role: RecordRole,
  text: string,
  batchHeader: string,
): CnabKind | undefined {
  const suiting = kinds.filter((kind) =>
    kind.role === role && kind.type === text[TYPE_COLUMN[format] - 1] &&
    (kind.segment === undefined || kind.segment === text[SEGMENT_COLUMN - 1]) &&
    hasMarks(text, kind.match) && hasMarks(batchHeader, kind.inBatch) &&
    !(kind.notDigits && /^\d+$/.test(text.slice(kind.notDigits[0] - 1, kind.notDigits[1])))
  );
  return suiting.find(({ match }) => match) ?? suiting[0];
}
