import { KeelsonError } from "../../core/mod.ts";

/** A plan, or a data file that it names, cannot be run as it is written. */
export class PlanError extends KeelsonError<"INVALID_PLAN"> {
  /** The class's name. */
  override name = "PlanError";
  /** The line at fault, from 1. */
  readonly line: number;

  /** Makes an error with the code `INVALID_PLAN`, whose message starts with `file:line:`. */
  constructor(file: string, line: number, problem: string, options?: ErrorOptions) {
    super("INVALID_PLAN", `${file}:${line}: ${problem}`, options);
    this.line = line;
  }
}
