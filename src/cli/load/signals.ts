import { constants } from "node:os";
import process from "node:process";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** npm and task runners pass on a signal that the terminal has already sent. */
const ECHO_MS = 1000;

/** Calls `stop` on the first SIGINT or SIGTERM. A later one ends the process at once. */
export function onStopSignal(stop: () => void): Disposable {
  let firstAtMs: number | undefined;
  const listeners = SIGNALS.map((name) => {
    const listener = (): void => {
      if (firstAtMs === undefined) {
        firstAtMs = performance.now();
        stop();
      } else if (performance.now() - firstAtMs > ECHO_MS) {
        process.exit(128 + constants.signals[name]);
      }
    };
    process.on(name, listener);
    return () => process.off(name, listener);
  });
  return { [Symbol.dispose]: () => listeners.forEach((remove) => remove()) };
}
