import { type CelInput, isCelError } from "@bufbuild/cel";
import { messageOf } from "../core/mod.ts";
import { checkOptions, checkText, mustBe } from "../internal/mod.ts";
import { Compiler, type Program } from "./compiler.ts";
import { Decision, RuleError, type RuleOutcome, unknownRule } from "./decision.ts";
import { fieldsOf, type RuleInput, type RuleSchema } from "./schema.ts";
import { variableValue } from "./values.ts";

type Bindings = Record<string, CelInput>;

/** What bindings inherit. With no prototype at all, engines would store them as slow tables. */
const NOTHING: object = Object.create(null);

/** Options for {@linkcode RuleSet}. */
export interface RuleSetOptions<Schema extends RuleSchema, Name extends string> {
  /** The variables that the rules may use. */
  schema: Schema;
  /** CEL expressions by name. Each must give a bool. */
  rules: Readonly<Record<Name, string>>;
}

/**
 * Named CEL rules over one schema. A rule with a mistake in it is refused here, with a `TypeError`,
 * and not when a request first reaches it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { RuleSet } from "@keelson/kit/decision";
 *
 * const rules = new RuleSet({
 *   schema: { customerType: "string", amount: "double" },
 *   rules: { "is-pj": 'customerType == "PJ"', "high-value": "amount > 10000" },
 * });
 * const decision = rules.evaluateAll({ customerType: "PJ", amount: 250 });
 * assert.deepEqual(decision.passedRules, ["is-pj"]);
 * ```
 */
export class RuleSet<const Schema extends RuleSchema = RuleSchema, Name extends string = string> {
  /** The names of the rules, in the order of their declaration. */
  readonly names: readonly Name[];
  readonly #programs = new Map<string, Program>();

  /** Checks and compiles every rule. */
  constructor(options: RuleSetOptions<Schema, Name>) {
    const { schema, rules } = checkOptions("RuleSet", options, ["schema", "rules"]);
    if (typeof rules !== "object" || rules === null || Array.isArray(rules)) {
      throw new TypeError(mustBe("rules", "an object of names and CEL expressions", rules));
    }
    const compiler = new Compiler(fieldsOf(schema, "schema"));
    this.names = Object.keys(rules) as Name[];
    for (const name of this.names) {
      const expression = checkText(`Rule "${name}"`, rules[name]);
      try {
        this.#programs.set(name, compiler.compile(expression));
      } catch (cause) {
        const message = `Rule "${name}" is not valid: ${messageOf(cause)}\n  ${expression}`;
        throw new TypeError(message, { cause });
      }
    }
  }

  /** Runs one rule. Bad input gives an outcome with an `error`; only an unknown name throws. */
  evaluate(name: Name, input: RuleInput<Schema>): RuleOutcome<Name> {
    return this.#run(name, input, Object.create(NOTHING));
  }

  /** Runs every rule. One that fails or has an error does not stop the others. */
  evaluateAll(input: RuleInput<Schema>): Decision<Name> {
    const bindings: Bindings = Object.create(NOTHING);
    return new Decision(this.names.map((name) => this.#run(name, input, bindings)));
  }

  #run(
    rule: Name,
    input: Readonly<Record<string, unknown>>,
    bindings: Bindings,
  ): RuleOutcome<Name> {
    const program = this.#programs.get(rule);
    if (program === undefined) throw unknownRule(rule, this.names);
    try {
      for (const variable of program.variables) {
        bindings[variable.name] ??= variableValue(variable, input?.[variable.name]);
      }
      const value = program.run(bindings);
      if (typeof value === "boolean") return { rule, passed: value };
      throw isCelError(value) ? value : new TypeError("it did not give a bool");
    } catch (cause) {
      return { rule, passed: false, error: new RuleError(rule, cause) };
    }
  }
}
