import { abortable } from "./abort.ts";

type LogMethod = (message: string, fields?: Readonly<Record<string, unknown>>) => void;
type Log = Record<"debug" | "info" | "warn" | "error", LogMethod>;

function ignore(): void {}

/** Keeps a promise that nobody will await from ending the process if it rejects. */
export function abandon(value: unknown): void {
  if (isThenable(value)) value.then(undefined, ignore);
}

/** `logger`, unable to change an outcome: a method that is missing or fails loses only its line. */
export function safeLogger(logger: Partial<Log> | undefined): Log {
  const method = (level: keyof Log): LogMethod => (message, fields) => {
    try {
      abandon(logger?.[level]?.(message, fields));
    } catch { /* There is nowhere left to report it. */ }
  };
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
  };
}

/**
 * Calls an `onX` option. What it throws or rejects with is logged, and never reaches the caller.
 * An async hook gives a promise of its end.
 */
export function callHook<Event>(
  name: string,
  hook: ((event: Event) => unknown) | undefined,
  event: Event,
  logger?: { error(message: string, fields: Record<string, unknown>): void },
): Promise<unknown> | undefined {
  if (hook === undefined) return;
  const report = (error: unknown): void =>
    safeLogger(logger as Partial<Log>).error(`${name} failed`, { error });
  try {
    const result = hook(event);
    if (isThenable(result)) return Promise.resolve(result).catch(report);
  } catch (error) {
    report(error);
  }
}

/**
 * What a user's predicate says of `error`, awaited until `signal` aborts. If the predicate throws,
 * `error` becomes the cause of what it threw, so that neither is lost.
 */
export async function askAbout(
  error: unknown,
  predicate: (error: unknown) => unknown,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  try {
    return Boolean(await abortable(Promise.resolve(predicate(error)), signal));
  } catch (thrown) {
    signal?.throwIfAborted();
    if (thrown instanceof Error && thrown !== error && !("cause" in thrown)) {
      Reflect.defineProperty(thrown, "cause", { value: error, writable: true, configurable: true });
    }
    throw thrown;
  }
}

/** Whether a user's function gave something to await. Not awaiting the rest saves a turn. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** What `work` gives or throws, as a promise. Node 22 has no `Promise.try`. */
export function promiseOf<Value>(work: () => Value | PromiseLike<Value>): Promise<Value> {
  return new Promise((resolve) => resolve(work()));
}
