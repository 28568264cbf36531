import {
  type CelEnv,
  celEnv,
  celFunc,
  type CelInput,
  type CelResult,
  CelScalar,
  isCelError,
  parse,
  plan,
} from "@bufbuild/cel";
import type { ASTNode } from "@marcbachmann/cel-js";
import { RE2JS } from "re2js";
import { builtins } from "./builtins/all.ts";
import { offsetMs, takesZone } from "./builtins/calendar.ts";
import { rewrite } from "./builtins/containers.ts";
import { Checker } from "./checker.ts";
import type { Field } from "./schema.ts";
import { tidySource } from "./source.ts";

/** A rule that is ready to run. */
export interface Program {
  /** The variables that it names: no others need converting. */
  variables: readonly Field[];
  run(bindings: Record<string, CelInput>): CelResult;
}

const MACROS = ["has", "all", "exists", "exists_one", "map", "filter"];

/** Turns expressions into programs, refusing whatever can be known to fail before it runs. */
export class Compiler {
  readonly #variables: readonly Field[];
  readonly #checker: Checker;
  readonly #environment: CelEnv;
  /** Only patterns that are written in rules are kept, so input cannot make this grow. */
  readonly #patterns = new Map<string, RE2JS>();

  constructor(variables: readonly Field[]) {
    const { BOOL, STRING } = CelScalar;
    const compile = (pattern: string): RE2JS =>
      this.#patterns.get(pattern) ?? RE2JS.compile(pattern);
    const matches = celFunc(
      "matches",
      [STRING, STRING],
      BOOL,
      (text, pattern) => compile(pattern).test(text),
    );
    this.#variables = variables;
    this.#checker = new Checker(variables);
    this.#environment = celEnv({
      funcs: [...builtins(), matches],
      re2: { compile },
    });
  }

  compile(source: string): Program {
    const expression = tidySource(source);
    const nodes = this.#checker.check(expression);
    for (const node of nodes) {
      if (node.op === "call") this.#checkCall(node.args[0], node.args[1]);
      if (node.op === "rcall") this.#checkCall(node.args[0], node.args[2]);
    }
    const isNamed = ({ name }: Field): boolean =>
      nodes.some((node) => node.op === "id" && node.args === name);
    const parsed = parse(expression);
    rewrite(parsed.expr);
    return {
      variables: this.#variables.filter(isNamed),
      run: plan(this.#environment, parsed),
    };
  }

  #checkCall(name: string, args: readonly ASTNode[]): void {
    if (!MACROS.includes(name) && this.#environment.funcs.find(name) === undefined) {
      throw new TypeError(`there is no function ${name}()`);
    }
    const last = args.at(-1);
    if (last?.op !== "value" || typeof last.args !== "string") return;
    const literal = last.args;
    if (name === "matches") this.#patterns.set(literal, RE2JS.compile(literal));
    if (takesZone(name)) offsetMs(literal, 0);
    if (name === "timestamp" || name === "duration") {
      const value = plan(this.#environment, parse(`${name}(literal)`))({ literal });
      if (isCelError(value)) throw new TypeError(`"${literal}" is not a ${name}`, { cause: value });
    }
  }
}
