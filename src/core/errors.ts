import { KeelsonError } from "../internal/mod.ts";

export { KeelsonError };

/** Something that was asked for by name or key does not exist. */
export class NotFoundError extends KeelsonError<"NOT_FOUND"> {
  /** The class's name. */
  override name = "NotFoundError";

  /** Makes an error with the code `NOT_FOUND`. */
  constructor(message: string, options?: ErrorOptions) {
    super("NOT_FOUND", message, options);
  }
}

/** Work did not finish in the time it was given. */
export class TimeoutError extends KeelsonError<"TIMEOUT"> {
  /** The class's name. */
  override name = "TimeoutError";

  /** Makes an error with the code `TIMEOUT`. */
  constructor(message: string, options?: ErrorOptions) {
    super("TIMEOUT", message, options);
  }
}

/** Whether `error` is an `Error` with this `code`. */
export function hasCode<Code extends string>(
  error: unknown,
  code: Code,
): error is Error & { code: Code } {
  return error instanceof Error && (error as { code?: unknown }).code === code;
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message || error.name;
  try {
    return String(error);
  } catch {
    return "a value with no text form";
  }
}
