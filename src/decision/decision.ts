import { KeelsonError, messageOf } from "../core/mod.ts";
import { mustBe } from "../internal/mod.ts";

/** A rule could not be evaluated: its input was wrong, or it divided by zero, say. */
export class RuleError extends KeelsonError<"RULE_ERROR"> {
  /** The class's name. */
  override name = "RuleError";
  /** The name of the rule. */
  readonly rule: string;

  /** Makes an error with the code `RULE_ERROR`. */
  constructor(rule: string, cause: unknown) {
    super("RULE_ERROR", `Rule "${rule}" could not be evaluated: ${messageOf(cause)}`, { cause });
    this.rule = rule;
  }
}

/** The error for a name that is not among `names`. */
export function unknownRule(name: unknown, names: readonly string[]): RangeError {
  return new RangeError(mustBe("rule", `one of ${names.join(", ")}`, name));
}

/** What one rule made of an input. */
export interface RuleOutcome<Name extends string = string> {
  /** The name of the rule. */
  readonly rule: Name;
  /** Whether it gave true. A rule with an `error` never has. */
  readonly passed: boolean;
  /** Why it gave no answer, if it gave none. */
  readonly error?: RuleError;
}

/** What every rule of a set made of one input. */
export class Decision<Name extends string = string> {
  /** One for each rule, in the order of their declaration. */
  readonly outcomes: readonly RuleOutcome<Name>[];

  /** Gathers outcomes. `RuleSet.evaluateAll` is the usual way to get one. */
  constructor(outcomes: readonly RuleOutcome<Name>[]) {
    this.outcomes = outcomes;
  }

  /** The errors of the rules that gave no answer. */
  get errors(): RuleError[] {
    return this.outcomes.flatMap(({ error }) => error ?? []);
  }

  /** The names of the rules that passed. */
  get passedRules(): Name[] {
    return this.outcomes.filter(({ passed }) => passed).map(({ rule }) => rule);
  }

  /** The names of the rules that gave false or an error. */
  get failedRules(): Name[] {
    return this.outcomes.filter(({ passed }) => !passed).map(({ rule }) => rule);
  }

  /** Whether a rule gave true. A name that is no rule's is a `RangeError`, never a quiet false. */
  passed(name: Name): boolean {
    for (const { rule, passed } of this.outcomes) if (rule === name) return passed;
    throw unknownRule(name, this.outcomes.map(({ rule }) => rule));
  }

  /** Whether a rule gave false or an error. */
  failed(name: Name): boolean {
    return !this.passed(name);
  }

  /** Whether at least one rule passed. */
  any(): boolean {
    return this.outcomes.some(({ passed }) => passed);
  }

  /** Whether there are rules and every one passed. */
  all(): boolean {
    return this.outcomes.length > 0 && this.outcomes.every(({ passed }) => passed);
  }

  /** Whether no rule passed. Rules with errors did not, so look at `errors` before you allow. */
  none(): boolean {
    return !this.any();
  }

  /** Each rule's name and whether it passed. Errors stay out, as this may be sent to a client. */
  toJSON(): Record<Name, boolean> {
    const entries = this.outcomes.map(({ rule, passed }) => [rule, passed]);
    return Object.fromEntries(entries);
  }
}
