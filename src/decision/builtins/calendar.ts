// The evaluator's own getHours() and its kin go through the machine's time zone, and are an hour or
// a day out around its daylight-saving changes. These depend only on the zone that the rule names.
import { type CelFunc, celMethod, CelScalar, objectType } from "@bufbuild/cel";
import { type Timestamp, TimestampSchema } from "@bufbuild/protobuf/wkt";

const DAY_MS = 86_400_000;
const MAX_CACHED_ZONES = 64;
const OFFSET = /^(?:GMT)?(?:([+-]?)([01]\d|2[0-3]):([0-5]\d)(?::(\d\d))?)?$/;

const PARTS: Record<string, (date: Date) => number> = {
  getFullYear: (date) => date.getUTCFullYear(),
  getMonth: (date) => date.getUTCMonth(),
  getDate: (date) => date.getUTCDate(),
  getDayOfMonth: (date) => date.getUTCDate() - 1,
  getDayOfWeek: (date) => date.getUTCDay(),
  getDayOfYear: (date) => (date.getTime() - new Date(date).setUTCMonth(0, 1)) / DAY_MS,
  getHours: (date) => date.getUTCHours(),
  getMinutes: (date) => date.getUTCMinutes(),
  getSeconds: (date) => date.getUTCSeconds(),
  getMilliseconds: (date) => date.getUTCMilliseconds(),
};

const formats = new Map<string, Intl.DateTimeFormat>();

/** Whether `name` is a method that takes a time zone. */
export function takesZone(name: string): boolean {
  return Object.hasOwn(PARTS, name);
}

/** How far a zone, given by name or as `-03:00`, is ahead of UTC. Throws on an unknown one. */
export function offsetMs(zone: string, atMs: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(zone) ??
    OFFSET.exec(offsetName(zone, atMs))!;
  return (sign === "-" ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
}

function offsetName(timeZone: string, atMs: number): string {
  const format = formats.get(timeZone) ??
    new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  if (formats.size < MAX_CACHED_ZONES) formats.set(timeZone, format);
  return format.formatToParts(atMs).find(({ type }) => type === "timeZoneName")!.value;
}

/** The methods that give one part of a timestamp. */
export function calendarMethods(): CelFunc[] {
  const { INT, STRING } = CelScalar;
  const timestamp = objectType(TimestampSchema);
  return Object.entries(PARTS).flatMap(([name, part]) => {
    function method(this: { message: Timestamp }, zone?: string): bigint {
      const ms = Number(this.message.seconds) * 1000 + Math.floor(this.message.nanos / 1e6);
      return BigInt(part(new Date(zone === undefined ? ms : ms + offsetMs(zone, ms))));
    }
    return [
      celMethod(name, timestamp, [], INT, method),
      celMethod(name, timestamp, [STRING], INT, method),
    ];
  });
}
