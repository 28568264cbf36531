// The evaluator's format() rounds a double's shortest spelling and not its value, gives a negative
// exponent one digit, and sorts a map's keys by the machine's locale.
import {
  type CelFunc,
  celList,
  celMethod,
  CelScalar,
  type CelValue,
  isCelList,
  isCelMap,
  listType,
} from "@bufbuild/cel";
import { standardFunction } from "./standard.ts";
import { compareText } from "./text.ts";

const CLAUSE = /%(?:\.(\d+))?([^]?)/g;

/** The exact value rounded to `digits` decimal places, with a tie going to the even digit. */
function fixed(value: number, digits: number): string {
  if (Math.abs(value) >= 1e21) return `${BigInt(value)}${(0).toFixed(digits).slice(1)}`;
  const exact = value.toFixed(100);
  const end = exact.indexOf(".") + 1 + digits;
  const down = exact.slice(0, end).replace(/\.$/, "");
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(down) ? down : value.toFixed(digits);
}

/** `format`, as the specification of the string extension has it. */
export function formatMethod(): CelFunc {
  const standard = standardFunction("format");
  const plain = (clause: string, value: CelValue): string =>
    standard(clause, celList([value])) as string;

  function text(value: CelValue): string {
    if (isCelList(value)) return `[${Array.from(value, text).join(", ")}]`;
    if (!isCelMap(value)) return plain("%s", value);
    const pairs = Array.from(value, (pair) => pair.map(text)).sort(([a], [b]) => compareText(a, b));
    return `{${pairs.map((pair) => pair.join(": ")).join(", ")}}`;
  }

  const { DYN, STRING } = CelScalar;
  return celMethod("format", STRING, [listType(DYN)], STRING, function (values) {
    let used = 0;
    const result = this.replace(CLAUSE, (clause, digits = "6", verb) => {
      if (clause === "%%") return "%";
      const value = values.get(used++);
      if (value === undefined) throw new RangeError("format has too few arguments");
      if (verb === "s") return text(value);
      if (verb === "f" && Number.isFinite(value)) return fixed(value as number, Number(digits));
      return verb === "e" ? plain(clause, value).replace(/e-(\d)$/, "e-0$1") : plain(clause, value);
    });
    if (used < values.size) throw new RangeError("format has too many arguments");
    return result;
  });
}
