export const boom = new Error("boom");
export const fail = () => Promise.reject(boom);

/** What a promise came to: its value, or the code or message of its error. */
export const ending = (promise) => promise.catch((error) => error.code ?? error.message);

/** A signal that aborts with "cancelled" after `ms` on `clock`. */
export function abortAfter(clock, ms) {
  const controller = new AbortController();
  clock.after(ms, () => controller.abort(new Error("cancelled")));
  return controller.signal;
}
