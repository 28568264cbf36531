import process from "node:process";
import { messageOf } from "../../core/mod.ts";
import type { LoadWarning } from "../../load/mod.ts";
import { printError } from "../terminal.ts";

const EVENTS = ["unhandledRejection", "uncaughtException"] as const;

/** Catches what a script leaves uncaught, which would otherwise cost the run its report and its clean-up. */
export class StrayErrors implements Disposable {
  #count = 0;

  constructor() {
    for (const event of EVENTS) process.on(event, this.#note);
  }

  /** The error itself stays out of the report, as it could hold a secret. */
  warnings(): LoadWarning[] {
    const message = `The script left errors uncaught (${this.#count}), which are in no figure. ` +
      "The first went to standard error. Look for a missing await.";
    return this.#count > 0 ? [{ code: "uncaught_error", message }] : [];
  }

  [Symbol.dispose](): void {
    for (const event of EVENTS) process.off(event, this.#note);
  }

  readonly #note = (error: unknown): void => {
    if (this.#count++ === 0) printError(`Uncaught: ${(error as Error)?.stack ?? messageOf(error)}`);
  };
}
