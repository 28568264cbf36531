import { type Logger, messageOf, silentLogger } from "../core/mod.ts";

/** A logger that throws must not take the worker's loop with it. */
export function guarded(logger: Logger | undefined): Logger {
  if (!logger) return silentLogger;
  const method = (level: keyof Logger): Logger["info"] => (...line) => {
    try {
      logger[level](...line);
    } catch {
      // There is nowhere left to say so.
    }
  };
  return {
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
  };
}

/** Warns on the console the first time that it is called. */
export function lastResort(): (error: unknown) => void {
  let warned = false;
  return (error) => {
    if (warned) return;
    warned = true;
    console.warn(
      `Keelson cannot reach the job store, and keeps trying: ${messageOf(error)}\n` +
        "No job runs meanwhile. Check that the database is up and its URL is right. This is said " +
        "once: give the JobQueue a logger, such as console, to hear of every failure.",
    );
  };
}
