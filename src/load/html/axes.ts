import { formatDuration } from "../../core/mod.ts";

/** A scale, and the values on it that get a label. */
export interface Axis {
  /** Where a value lies, from 0 to 100. */
  place(value: number): number;
  ticks: { value: number; label: string }[];
}

function stepped(step: number, max: number, label: (value: number) => string): Axis {
  const values = Array.from({ length: Math.floor(max / step + 1e-9) + 1 }, (_, at) => at * step);
  return {
    place: (value) => Math.min(value / max, 1) * 100,
    ticks: values.map((value) => ({ value, label: label(value) })),
  };
}

/** From zero to a round number at or above `max`. */
export function linearAxis(max: number, label: (value: number) => string): Axis {
  const top = max > 0 ? max : 1;
  const power = 10 ** Math.floor(Math.log10(top / 5));
  const step = power * [1, 2, 5, 10, 20].find((factor) => power * factor * 5 >= top)!;
  return stepped(step, Math.ceil(top / step) * step, label);
}

/** Over the powers of ten that hold `min` and `max`. */
export function logAxis(min: number, max: number, label: (value: number) => string): Axis {
  const [low, high] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const values = Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at));
  return {
    place: (value) => Math.max(Math.log10(value) - low, 0) / (high - low) * 100,
    ticks: values.map((value) => ({ value, label: label(value) })),
  };
}

const MAX_TIME_TICKS = 8;
const SECONDS = [
  0.1,
  0.2,
  0.5,
  1,
  2,
  5,
  10,
  15,
  30,
  60,
  120,
  300,
  600,
  900,
  1800,
  3600,
  7200,
  21_600,
];
const DAY_MS = 86_400_000;

export function timeAxis(durationMs: number): Axis {
  const stepMs = SECONDS.map((seconds) => seconds * 1000)
    .find((ms) => ms * MAX_TIME_TICKS >= durationMs) ??
    Math.ceil(durationMs / MAX_TIME_TICKS / DAY_MS) * DAY_MS;
  return stepped(stepMs, Math.max(durationMs, 1), formatDuration);
}

/** Each further nine (90%, 99%, 99.9%) takes the same width, which opens up the tail. */
export function ninesAxis(nines: number): Axis {
  return stepped(
    1,
    nines,
    (count) => `${(100 - 100 / 10 ** count).toFixed(Math.max(count - 2, 0))}%`,
  );
}
