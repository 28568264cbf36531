// Turns a layout's selectors into the table that wasm/cnab/select.ts walks.
import type { CnabService } from "../declarations.ts";
import type { CnabKind } from "../layout.ts";
import { type Marks, SERVICE_MARKS } from "../standard.ts";

/** A code is a record type, or this plus a segment letter. */
export const SEGMENT_CODES = 256;
export const CODES = 512;
const MAX_WORDS = 8192;

/** Every combination of texts that selects the kind. */
function alternatives(kind: CnabKind, forced: CnabService | undefined): readonly Marks[] {
  const opensService = kind.role === "batchHeader" && kind.service !== undefined;
  let all: readonly Marks[] = [{}];
  if (opensService) {
    all = !forced ? SERVICE_MARKS[kind.service!] : kind.service === forced ? all : [];
  }
  for (const [column, given] of Object.entries(kind.match ?? {})) {
    all = all.flatMap((marks) => [given].flat().map((text) => ({ ...marks, [column]: text })));
    if (all.length > MAX_WORDS) break;
  }
  return all;
}

function testsOf(marks: Marks): number[] {
  return Object.entries(marks).flatMap(([column, text]) =>
    Array.from(text, (character, at) => (+column - 1 + at) << 8 | character.charCodeAt(0))
  );
}

/** The table for some kinds. Of the rules for one code, the most particular is tried first. */
export function compileRules(kinds: readonly CnabKind[], forced?: CnabService): Uint32Array {
  const rules = kinds.flatMap((kind, index) =>
    alternatives(kind, forced).map((marks) => {
      const tests = testsOf(marks);
      const weight = tests.length +
        [kind.notDigits, kind.service, kind.inBatch].filter(Boolean).length;
      return { kind, index, tests, weight };
    })
  );
  const words = new Array<number>(CODES).fill(0);
  // Each rule is put in front of those before it.
  for (const { kind, index, tests } of rules.reverse().sort((a, b) => a.weight - b.weight)) {
    const code = kind.segment
      ? SEGMENT_CODES + kind.segment.charCodeAt(0)
      : kind.type.charCodeAt(0);
    const [start, end] = kind.notDigits ?? [1, 0];
    const next = words[code];
    words[code] = words.length;
    words.push(next, index, start - 1, end, tests.length, ...tests);
  }
  if (words.length > MAX_WORDS) throw new RangeError("The layout's matches are too many or long");
  return Uint32Array.from(words);
}
