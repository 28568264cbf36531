/** Calls an `onX` option. What it throws or rejects with is logged, and never reaches the caller. */
export function callHook<Event>(
  name: string,
  hook: ((event: Event) => unknown) | undefined,
  event: Event,
  logger?: { error(message: string, fields: Record<string, unknown>): void },
): void {
  if (hook === undefined) return;
  const report = (error: unknown): void => logger?.error(`${name} failed`, { error });
  try {
    const result = hook(event);
    if (result instanceof Promise) result.catch(report);
  } catch (error) {
    report(error);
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
