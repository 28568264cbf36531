/**
 * Business rules written in CEL, checked against a schema before they ever run.
 *
 * @module
 */
export { Decision, RuleError, type RuleOutcome } from "./decision.ts";
export { RuleSet, type RuleSetOptions } from "./rule-set.ts";
export type { RuleInput, RuleScalars, RuleSchema, RuleType, RuleValue } from "./schema.ts";
