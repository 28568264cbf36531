// cel-js checks types and @bufbuild/cel evaluates: the first strays from the CEL specification when
// it runs, and the second has no type checker.
import { type ASTNode, Environment } from "@marcbachmann/cel-js";
import { messageOf } from "../core/mod.ts";
import type { Field, Shape } from "./schema.ts";

const TIMESTAMP = "google.protobuf.Timestamp";
const DURATION = "google.protobuf.Duration";

/** What the evaluator has and the checker does not know of. */
const MORE_FUNCTIONS = [
  `int(${TIMESTAMP}): int`,
  "int(uint): int",
  `string(${TIMESTAMP}): string`,
  `string(${DURATION}): string`,
  `timestamp(${TIMESTAMP}): ${TIMESTAMP}`,
  `duration(${DURATION}): ${DURATION}`,
  "matches(string, string): bool",
  "string.charAt(int): string",
  "string.format(list): string",
  "string.replace(string, string): string",
  "string.replace(string, string, int): string",
];
/** Stands in for `has`, whose argument the checker does not look into. */
const HAS = "__has";

function neverRun(): boolean {
  return false;
}

/** Checks expressions against the declared variables. */
export class Checker {
  readonly #environment = new Environment({ homogeneousAggregateLiterals: false });

  constructor(variables: readonly Field[]) {
    const environment = this.#environment;
    for (const signature of [...MORE_FUNCTIONS, `${HAS}(dyn): bool`]) {
      environment.registerFunction(signature, neverRun);
    }
    // JavaScript has one kind of number, so `amount == 100` should not need to be `100.0`.
    environment.registerOperator("double == int", neverRun);
    environment.registerOperator("double in list<int>", neverRun);
    for (const order of ["<", "<=", ">", ">="]) {
      environment.registerOperator(`bytes ${order} bytes`, neverRun);
    }

    const nullable = new Set<string>();
    for (const { name, optional, shape } of variables) {
      const type = this.#declare(shape, `schema.${name}`);
      try {
        environment.registerVariable(name, type);
      } catch (cause) {
        throw new TypeError(`schema.${name} is a name that CEL keeps for itself`, { cause });
      }
      if (optional && type !== "dyn") nullable.add(type);
    }
    for (const type of nullable) environment.registerOperator(`${type} == null`, neverRun);
  }

  /** Every node of an expression that is well typed and gives a bool. Throws on any other. */
  check(expression: string): ASTNode[] {
    const type = this.#typeOf(expression);
    if (type !== "bool") throw new TypeError(`it must give a bool, and it gives ${type}`);
    this.#typeOf(expression.replace(/\bhas(?=\s*\()/g, HAS));
    return nodesOf(this.#environment.parse(expression).ast);
  }

  #typeOf(expression: string): string | undefined {
    const { type, error } = this.#environment.check(expression);
    if (error) throw new TypeError(error.summary ?? messageOf(error), { cause: error });
    return type;
  }

  #declare(shape: Shape, path: string): string {
    switch (shape.kind) {
      case "timestamp":
        return TIMESTAMP;
      case "duration":
        return DURATION;
      case "list":
        return `list<${this.#declare(shape.item, path)}>`;
      case "map":
        return `map<string, ${this.#declare(shape.item, path)}>`;
      case "object": {
        const fields = shape.fields.map((
          { name, shape },
        ) => [name, this.#declare(shape, `${path}.${name}`)]);
        this.#environment.registerType({ name: path, schema: Object.fromEntries(fields) });
        return path;
      }
      default:
        return shape.kind;
    }
  }
}

function nodesOf(part: unknown): ASTNode[] {
  if (Array.isArray(part)) return part.flatMap(nodesOf);
  if (typeof part !== "object" || part === null || !("op" in part)) return [];
  const node = part as ASTNode;
  return [node, ...nodesOf(node.args)];
}
