/**
 * The base of every expected failure. Match on `code`: it is stable, and unlike `instanceof` it
 * holds when two copies of the package are installed. A caller's mistake is a `TypeError` or a
 * `RangeError` instead.
 */
export class KeelsonError<Code extends string = string> extends Error {
  /** The class's name. */
  override name = "KeelsonError";
  /** The kind of failure, in upper snake case. */
  readonly code: Code;

  /** Makes an error that keeps `options.cause`. */
  constructor(code: Code, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
