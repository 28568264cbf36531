// The part of @std/assert that the suite uses, for runs that cannot reach JSR.
// It has types because the examples in the docs are checked against it.
import strict from "node:assert/strict";

type Class<Instance = unknown> = abstract new (...args: never[]) => Instance;

export function assert(value: unknown, message?: string): asserts value {
  strict.ok(value, message ?? "Expected a truthy value");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  try {
    strict.deepEqual(actual, expected);
  } catch (error) {
    if (message && error instanceof Error) error.message = `${message}: ${error.message}`;
    throw error;
  }
}

export function assertNotEquals<T>(actual: T, expected: T, message?: string): void {
  strict.notDeepEqual(actual, expected, message ?? "Expected the values to differ");
}

export function assertAlmostEquals(
  actual: number,
  expected: number,
  tolerance?: number,
  message?: string,
): void {
  tolerance ??= Math.abs(expected * 1e-7);
  assert(
    Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance,
    `Expected ${actual} to be within ${tolerance} of ${expected}. ${message ?? ""}`,
  );
}

export function assertInstanceOf<T>(
  actual: unknown,
  Class: Class<T>,
  message?: string,
): asserts actual is T {
  if (actual instanceof Class) return;
  strict.fail(
    message ?? `Expected an instance of ${Class.name}, got ${(actual as Error)?.stack ?? actual}`,
  );
}

export function assertMatch(actual: string, pattern: RegExp, message?: string): void {
  assert(pattern.test(actual), `Expected "${actual}" to match ${pattern}. ${message ?? ""}`);
}

export function assertStringIncludes(actual: string, part: string, message?: string): void {
  assert(actual.includes(part), `Expected "${actual}" to contain "${part}". ${message ?? ""}`);
}

function checkError<E extends Error>(error: unknown, Class?: Class<E>, part?: string): E {
  if (typeof Class !== "function") return error as E;
  assertInstanceOf(error, Class);
  if (part) assertStringIncludes(error.message, part);
  return error;
}

export function assertThrows<E extends Error>(
  work: () => unknown,
  Class?: Class<E>,
  part?: string,
): E {
  try {
    work();
  } catch (error) {
    return checkError(error, Class, part);
  }
  strict.fail("Expected the function to throw");
}

export async function assertRejects<E extends Error>(
  work: () => PromiseLike<unknown>,
  Class?: Class<E>,
  part?: string,
): Promise<E> {
  // Called outside the try: as in @std/assert, a synchronous throw is not a rejection.
  const promise = work();
  try {
    await promise;
  } catch (error) {
    return checkError(error, Class, part);
  }
  strict.fail("Expected the function to reject");
}
