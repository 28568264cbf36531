// CEL counts and orders text by code points, and the evaluator by UTF-16 units.
import { type CelFunc, celFunc, celMethod, CelScalar, listType } from "@bufbuild/cel";

const { BOOL, DYN, INT, STRING } = CelScalar;
const SURROGATE = /[\ud800-\udfff]/;

/** Where the code point of number `index` starts. The end of the text is a place too. */
function offsetOf(text: string, index: bigint): number {
  let offset = Number(index);
  if (SURROGATE.test(text)) {
    const points = [...text];
    offset = offset < 0 || offset > points.length ? -1 : points.slice(0, offset).join("").length;
  }
  if (offset < 0 || offset > text.length) throw new RangeError(`index ${index} is out of range`);
  return offset;
}

function indexAt(text: string, offset: number): bigint {
  return BigInt(offset > 0 && SURROGATE.test(text) ? [...text.slice(0, offset)].length : offset);
}

function charAt(this: string, index: bigint): string {
  const offset = offsetOf(this, index);
  const [first = ""] = this.slice(offset, offset + 2);
  return first;
}

function indexOf(this: string, part: string, from = 0n): bigint {
  return indexAt(this, this.indexOf(part, offsetOf(this, from)));
}

function lastIndexOf(this: string, part: string, from?: bigint): bigint {
  return indexAt(this, this.lastIndexOf(part, from === undefined ? from : offsetOf(this, from)));
}

function substring(this: string, start: bigint, end?: bigint): string {
  if (end !== undefined && start > end) throw new RangeError("a substring ends before it starts");
  return this.slice(offsetOf(this, start), end === undefined ? end : offsetOf(this, end));
}

/** At most `limit` of the parts, the last of which holds the rest. A negative limit is none. */
function limited(parts: string[], separator: string, limit: bigint): string[] {
  if (limit < 0n || limit >= parts.length) return parts;
  const last = Number(limit) - 1;
  return last < 0 ? [] : [...parts.slice(0, last), parts.slice(last).join(separator)];
}

function split(this: string, separator: string, limit = -1n): string[] {
  return limited(separator === "" ? [...this] : this.split(separator), separator, limit);
}

function replace(this: string, old: string, next: string, count = -1n): string {
  const parts = old === "" ? ["", ...this, ""] : this.split(old);
  return limited(parts, old, count < 0n ? count : count + 1n).join(next);
}

/** Negative if `left` comes first by code points. */
export function compareText(left: string, right: string): number {
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** The string extension's methods that count, and the order of strings. */
export function textFunctions(): CelFunc[] {
  const texts = [STRING, STRING] as const;
  return [
    celMethod("charAt", STRING, [INT], STRING, charAt),
    celMethod("indexOf", STRING, [STRING], INT, indexOf),
    celMethod("indexOf", STRING, [STRING, INT], INT, indexOf),
    celMethod("lastIndexOf", STRING, [STRING], INT, lastIndexOf),
    celMethod("lastIndexOf", STRING, [STRING, INT], INT, lastIndexOf),
    celMethod("substring", STRING, [INT], STRING, substring),
    celMethod("substring", STRING, [INT, INT], STRING, substring),
    celMethod("split", STRING, [STRING], listType(DYN), split),
    celMethod("split", STRING, [STRING, INT], listType(DYN), split),
    celMethod("replace", STRING, texts, STRING, replace),
    celMethod("replace", STRING, [...texts, INT], STRING, replace),
    celFunc("_<_", texts, BOOL, (left, right) => compareText(left, right) < 0),
    celFunc("_<=_", texts, BOOL, (left, right) => compareText(left, right) <= 0),
    celFunc("_>_", texts, BOOL, (left, right) => compareText(left, right) > 0),
    celFunc("_>=_", texts, BOOL, (left, right) => compareText(left, right) >= 0),
  ];
}
