// How a request that does not fit its schema is refused.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type FieldProblem, fieldProblems, withoutQuotedValue } from "../internal/mod.ts";

// These keep the answer small, however large and wrong the request was.
const MAX_PROBLEMS = 50;
const MAX_PROBLEM_LENGTH = 200;

function shorten(text: string): string {
  return text.length > MAX_PROBLEM_LENGTH ? `${text.slice(0, MAX_PROBLEM_LENGTH)}…` : text;
}

/** The `details` of a refusal, without the values that were sent. */
export function detailsOf(issues: readonly StandardSchemaV1.Issue[]): FieldProblem[] {
  return fieldProblems(Array.from(issues).slice(0, MAX_PROBLEMS)).map(({ path, message }) => ({
    path: shorten(path),
    message: shorten(withoutQuotedValue(message)),
  }));
}
