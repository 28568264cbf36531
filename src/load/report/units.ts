import { formatDuration } from "../../core/mod.ts";

/** A duration as Go writes it (`750µs`, `1.5s`, `5m0s`), for the tools that read Pulse and Arbiter. */
export function goDuration(ms: number): string {
  const micros = Math.round(ms * 1000);
  if (micros > 0 && micros < 1000) return `${micros}µs`;
  if (micros < 6e7) return formatDuration(ms);
  const hours = Math.floor(micros / 3.6e9);
  const minutes = Math.floor(micros / 6e7) % 60;
  return `${hours > 0 ? `${hours}h` : ""}${minutes}m${micros % 6e7 / 1e6}s`;
}

function threeDigits(value: number): number {
  return Number(value.toPrecision(3));
}

/** A time for people to read, to three digits. */
export function showTime(ms: number): string {
  if (ms >= 60_000) return formatDuration(Math.round(ms / 1000) * 1000);
  return ms >= 999.5 ? `${threeDigits(ms / 1000)} s` : `${threeDigits(ms)} ms`;
}

/** A count or a rate for people to read. */
export function showNumber(value: number): string {
  if (value < 100) return String(threeDigits(value));
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A share from 0 to 1 as a percentage. */
export function showShare(share: number): string {
  const percent = threeDigits(share * 100);
  return percent === 100 && share < 1 ? ">99.9%" : `${percent}%`;
}

/** `part / whole`, and 0 when there is no whole. */
export function shareOf(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}

/** A size for people to read, in powers of 1,000. */
export function showBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(threeDigits(bytes) || 1) / 3), 4);
  return `${threeDigits(bytes / 1000 ** power)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}
