import { type Duration, parseDuration, parsePositiveDuration } from "../internal/mod.ts";

/** A callback that is waiting on a {@linkcode Clock}. */
export interface Timer {
  /** Stops the callback from running. Safe to call more than once. */
  cancel(): void;
}

/** Options for {@linkcode Clock.after} and {@linkcode Clock.every}. */
export interface TimerOptions {
  /** The timer does not keep the process, or a simulation, running. For sweeps and polls. */
  background?: boolean;
}

/** Options for {@linkcode Clock.sleep}. */
export interface SleepOptions extends TimerOptions {
  /** Ends the sleep early, rejecting with the signal's reason. */
  signal?: AbortSignal;
}

/** The source of time for every module. */
export interface Clock {
  /** Milliseconds since the Unix epoch. It can step backwards, as wall clocks do. */
  now(): number;
  /** Milliseconds since some fixed moment, never decreasing. For measuring how long work takes. */
  monotonic(): number;
  /** Calls `callback` once, after `delay`. */
  after(delay: Duration, callback: () => void, options?: TimerOptions): Timer;
  /** Calls `callback` each time `interval` passes. */
  every(interval: Duration, callback: () => void, options?: TimerOptions): Timer;
  /** Resolves after `delay`. */
  sleep(delay: Duration, options?: SleepOptions): Promise<void>;
}

/** {@linkcode Clock.sleep} for any clock, in terms of its `after`. */
export function sleepOn(clock: Clock, delay: Duration, options: SleepOptions = {}): Promise<void> {
  const { signal } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const timer = clock.after(delay, () => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, options);
    function abort(): void {
      timer.cancel();
      reject(signal!.reason);
    }
    signal?.addEventListener("abort", abort, { once: true });
  });
}

/** {@linkcode Clock.every} for any clock, in terms of its `after`. */
export function repeatOn(
  clock: Clock,
  interval: Duration,
  callback: () => void,
  options?: TimerOptions,
): Timer {
  const intervalMs = parsePositiveDuration(interval, "interval");
  let timer = clock.after(intervalMs, tick, options);
  function tick(): void {
    // Armed first, so that a callback may cancel it and one that throws does not end the series.
    timer = clock.after(intervalMs, tick, options);
    callback();
  }
  return { cancel: () => timer.cancel() };
}

/** Past this, `setTimeout` overflows and fires at once. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

function afterRealTime(delay: Duration, callback: () => void, options?: TimerOptions): Timer {
  let remainingMs = parseDuration(delay, "delay");
  let handle: ReturnType<typeof setTimeout>;
  function arm(): void {
    const stepMs = Math.min(Math.ceil(remainingMs), LONGEST_TIMEOUT_MS);
    remainingMs -= stepMs;
    handle = setTimeout(remainingMs > 0 ? arm : callback, stepMs);
    // Workers hand out plain numbers, and have no process to keep alive.
    if (options?.background) (handle as { unref?(): void }).unref?.();
  }
  arm();
  return { cancel: () => clearTimeout(handle) };
}

/** Real time: the default wherever a module takes a `clock`. */
export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  after: afterRealTime,
  every: (interval, callback, options) => repeatOn(systemClock, interval, callback, options),
  sleep: (delay, options) => sleepOn(systemClock, delay, options),
};
