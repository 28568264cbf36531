/** The good side of a {@linkcode Result}. */
export interface Success<Value> {
  /** Tells the two sides apart. */
  readonly ok: true;
  /** What was produced. */
  readonly value: Value;
}

/** The bad side of a {@linkcode Result}. */
export interface Failure<Problem = Error> {
  /** Tells the two sides apart. */
  readonly ok: false;
  /** What went wrong. */
  readonly error: Problem;
}

/** A value, or the reason there is none. Test `ok` to find out which. */
export type Result<Value, Problem = Error> = Success<Value> | Failure<Problem>;

/** Wraps a value as a {@linkcode Result}. */
export function success<Value>(value: Value): Success<Value> {
  return { ok: true, value };
}

/** Wraps an error as a {@linkcode Result}. */
export function failure<Problem>(error: Problem): Failure<Problem> {
  return { ok: false, error };
}

/** Returns the value of a success, and throws the error of a failure. */
export function unwrap<Value>(result: Result<Value, unknown>): Value {
  if (result.ok) return result.value;
  throw result.error;
}

/** Runs `work`, and turns what it throws into a failure. */
export async function attempt<Value>(
  work: () => Value | Promise<Value>,
): Promise<Result<Value, unknown>> {
  try {
    return success(await work());
  } catch (error) {
    return failure(error);
  }
}
