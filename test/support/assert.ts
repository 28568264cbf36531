// The part of @std/assert that the suite uses, for runs that cannot reach JSR.
import strict from "node:assert/strict";

export function assert(value, message) {
  strict.ok(value, message ?? "Expected a truthy value");
}

export function assertEquals(actual, expected, message) {
  try {
    strict.deepEqual(actual, expected);
  } catch (error) {
    if (message) error.message = `${message}: ${error.message}`;
    throw error;
  }
}

export function assertNotEquals(actual, expected, message) {
  strict.notDeepEqual(actual, expected, ...message ? [message] : []);
}

export function assertAlmostEquals(actual, expected, tolerance, message) {
  tolerance ??= Math.abs(expected * 1e-7);
  assert(
    Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance,
    `Expected ${actual} to be within ${tolerance} of ${expected}. ${message ?? ""}`,
  );
}

export function assertInstanceOf(actual, Class, message) {
  if (actual instanceof Class) return;
  strict.fail(message ?? `Expected an instance of ${Class.name}, got ${actual?.stack ?? actual}`);
}

export function assertMatch(actual, pattern, message) {
  assert(pattern.test(actual), `Expected "${actual}" to match ${pattern}. ${message ?? ""}`);
}

export function assertStringIncludes(actual, part, message) {
  assert(actual.includes(part), `Expected "${actual}" to contain "${part}". ${message ?? ""}`);
}

function checkError(error, Class, part) {
  if (typeof Class !== "function") return error;
  assertInstanceOf(error, Class);
  if (part) assertStringIncludes(error.message, part);
  return error;
}

export function assertThrows(work, Class, part) {
  try {
    work();
  } catch (error) {
    return checkError(error, Class, part);
  }
  strict.fail("Expected the function to throw");
}

export async function assertRejects(work, Class, part) {
  // Called outside the try: as in @std/assert, a synchronous throw is not a rejection.
  const promise = work();
  try {
    await promise;
  } catch (error) {
    return checkError(error, Class, part);
  }
  strict.fail("Expected the function to reject");
}
