// The evaluator's own conversions lean on JavaScript's, which make a number of almost any text.
import { type CelFunc, celFunc, CelScalar, celUint, objectType } from "@bufbuild/cel";
import { create, fromJson } from "@bufbuild/protobuf";
import { DurationSchema, type Timestamp, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { standardFunction } from "./standard.ts";

const { BYTES, DOUBLE, INT, STRING, UINT } = CelScalar;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const RFC_3339 = /^(\d{4}-\d\d-(\d\d))T(?!24)\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
/** From the year 1 to the year 9999. */
const [FIRST_SECOND, LAST_SECOND] = [-62_135_596_800n, 253_402_300_799n];

/** Leaves out the value, which may be personal or secret. */
function refuse(from: string, to: string): never {
  throw new RangeError(`this ${from} cannot be converted to ${to}`);
}

function wholeNumber(text: string, type: "int" | "uint"): bigint {
  const digits = type === "int" ? /^[+-]?0*\d{1,20}$/ : /^0*\d{1,20}$/;
  const value = digits.test(text) ? BigInt(text) : refuse("text", type);
  const held = type === "int" ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value);
  return held === value ? value : refuse("text", type);
}

function toDouble(text: string): number {
  if (/^nan$/i.test(text)) return NaN;
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return DECIMAL.test(text) && Number.isFinite(+text) ? +text : refuse("text", "double");
}

/** Reads RFC 3339 text to the nanosecond, or throws. */
export function parseTimestamp(text: string): Timestamp {
  const match = RFC_3339.exec(text);
  // The parser would roll 30 February over into March.
  if (!match || new Date(match[1]).getUTCDate() !== +match[2]) refuse("text", "timestamp");
  return fromJson(TimestampSchema, text.replace(/(?<=\.\d{9})\d+/, ""));
}

function fromSeconds(seconds: bigint): Timestamp {
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND) refuse("int", "timestamp");
  return create(TimestampSchema, { seconds });
}

/** Conversions as the CEL specification has them. */
export function conversions(): CelFunc[] {
  const [timestamp, duration] = [objectType(TimestampSchema), objectType(DurationSchema)];
  const parseDuration = standardFunction("duration");
  const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  return [
    celFunc("int", [STRING], INT, (text) => wholeNumber(text, "int")),
    celFunc("uint", [STRING], UINT, (text) => celUint(wholeNumber(text, "uint"))),
    celFunc("double", [STRING], DOUBLE, toDouble),
    celFunc("string", [BYTES], STRING, (bytes) => utf8.decode(bytes)),
    celFunc("timestamp", [STRING], timestamp, parseTimestamp),
    celFunc("timestamp", [INT], timestamp, fromSeconds),
    celFunc(
      "duration",
      [STRING],
      duration,
      (text) =>
        /\d/.test(text) ? parseDuration(undefined, text) as never : refuse("text", "duration"),
    ),
    // The specification has neither, and implementations disagree on the unit.
    celFunc("duration", [INT], duration, () => refuse("int", "duration")),
    celFunc("int", [duration], INT, () => refuse("duration", "int")),
  ];
}
