// What a handler threw, in a form that any store takes. It may be anything, and reading it may throw.
import { messageOf } from "../../core/mod.ts";
import type { Outcome } from "../backend.ts";
import type { StoredError } from "../records.ts";

const MAX_MESSAGE = 2000;
const MAX_STACK = 4000;
const MAX_NAME = 100;
/** Of an error, its causes and its members together. */
const MAX_ERRORS = 10;
const MAX_CHARACTERS = 16_000;

export function safely<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function propertyOf(error: unknown, name: string): unknown {
  return safely(() => (error as Record<string, unknown> | undefined)?.[name]);
}

function textOf(error: unknown): string {
  const message = propertyOf(error, "message");
  if (typeof message === "string" && message !== "") return message;
  return safely(() => {
    const plain = Object.getPrototypeOf(error ?? 0) === Object.prototype;
    return plain && JSON.stringify(error) || String(messageOf(error));
  }) ?? "a value with no text form";
}

function storedError(thrown: unknown): StoredError {
  const seen = new Set<unknown>();
  let charactersLeft = MAX_CHARACTERS;
  function cut(text: unknown, length: number): string | undefined {
    if (typeof text !== "string" && typeof text !== "number") return undefined;
    const kept = String(text).slice(0, length).toWellFormed().replaceAll("\0", "\ufffd");
    charactersLeft -= kept.length;
    return kept;
  }
  function read(error: unknown): StoredError {
    seen.add(error);
    const members = propertyOf(error, "errors");
    return {
      name: cut(propertyOf(error, "name"), MAX_NAME) ?? "Error",
      message: cut(textOf(error), MAX_MESSAGE)!,
      code: cut(propertyOf(error, "code"), MAX_NAME),
      stack: cut(propertyOf(error, "stack"), MAX_STACK),
      cause: next(propertyOf(error, "cause")),
      errors: safely(() => Array.isArray(members))
        ? (members as unknown[]).slice(0, MAX_ERRORS).flatMap((member) => next(member) ?? [])
        : undefined,
    };
  }
  function next(error: unknown): StoredError | undefined {
    const full = seen.size >= MAX_ERRORS || charactersLeft <= 0;
    return error === undefined || error === null || full || seen.has(error)
      ? undefined
      : read(error);
  }
  return read(thrown);
}

/** The two forms in which an outcome carries an error. */
export function describeFailure(error: unknown): Pick<Outcome, "error" | "detail"> {
  const stored = storedError(error);
  return { error: stored.message, detail: JSON.stringify(stored) };
}
