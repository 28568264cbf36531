import { type CelFunc, celFunc, CelScalar, celUint } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { calendarMethods } from "./calendar.ts";
import { containerFunctions } from "./containers.ts";
import { conversions } from "./conversions.ts";
import { formatMethod } from "./format.ts";
import { textFunctions } from "./text.ts";

let all: CelFunc[] | undefined;

/** The string extension, and replacements for the built-ins that stray from the specification. */
export function builtins(): CelFunc[] {
  const { UINT } = CelScalar;
  return all ??= [
    ...strings,
    ...calendarMethods(),
    ...conversions(),
    ...containerFunctions(),
    ...textFunctions(),
    formatMethod(),
    // The evaluator's own overflows where an int would.
    celFunc("_/_", [UINT, UINT], UINT, (left, right) => celUint(left.value / right.value)),
  ];
}
