import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseDocument,
  visit,
} from "yaml";
import { KeelsonError, messageOf } from "../../core/mod.ts";
import { splitLines } from "../../internal/mod.ts";

/** A plan cannot be run as it is written. */
export class PlanError extends KeelsonError<"INVALID_PLAN"> {
  /** The class's name. */
  override name = "PlanError";
  /** The line at fault, from 1. */
  readonly line: number;

  /** Makes an error with the code `INVALID_PLAN`, whose message starts with `file:line:`. */
  constructor(file: string, line: number, problem: string, options?: ErrorOptions) {
    super("INVALID_PLAN", `${file}:${line}: ${problem}`, options);
    this.line = line;
  }
}

const DURATION_KEY =
  /^(duration|spikeAt|spikeDuration|\w*[tT]imeout|maxWait|abortAfter|.*Latency)$/;
const TEXT_KEY = /^(name|body|headers)$/;
const SECTION_KEY = /^(thresholds|target|phases|headers|body)$/;

const YAML_PROBLEMS: Record<string, string> = {
  MULTIPLE_DOCS: "A plan is one YAML document, and a second one starts here",
  DUPLICATE_KEY: "This key is given twice",
  TAB_AS_INDENT: "YAML is indented with spaces, and this line has a tab",
};

function keyOf(pair: Pair): string {
  return isScalar(pair.key) ? String(pair.key.value) : "";
}

/** The YAML of a plan, which can say on what line a value stands. */
export class PlanDocument {
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;

  constructor(text: string, file: string) {
    this.#file = file;
    // The library's pretty errors quote the line, which may hold a token.
    const options = { lineCounter: this.#lines, prettyErrors: false, merge: true };
    this.#document = parseDocument(splitLines(text).join("\n"), options);
    const [problem] = [...this.#document.errors, ...this.#document.warnings];
    if (problem) {
      throw this.#errorAt(problem.pos[0], YAML_PROBLEMS[problem.code] ?? problem.message);
    }
    if (!isMap(this.#document.contents)) {
      throw this.#errorAt(0, "A plan must have the keys phases and target");
    }
  }

  /** The plan as plain values. */
  read(): Record<string, unknown> {
    visit(this.#document, {
      Pair: (_, pair, path) => this.#tidy(pair, path.at(-2) as Pair),
      Alias: (_, alias) => {
        if (alias.resolve(this.#document)) return;
        throw this.#errorAt(
          alias.range?.[0],
          "This alias has no anchor; put text with * in quotes",
        );
      },
    });
    return this.#document.toJS();
  }

  /** Gives an option's error a line. Such errors start with the option's path. */
  explain(cause: unknown): PlanError {
    if (cause instanceof PlanError) return cause;
    const message = messageOf(cause).replace("milliseconds or a duration", "a duration");
    const [, owner, quoted] = /^(The plan|\S+) has no option "(.*?)";/.exec(message) ?? [];
    const path = owner === undefined ? message.split(" ")[0] : `${owner}.${quoted}`;
    const problem = message
      .replace(/ has no option (".*?"); its options/, " has no key $1; its keys")
      .replace(/ options must be an object.*/, " must be keys with their values")
      .replace(/ must be (.*), got undefined$/, " is missing: it must be $1");
    return this.#errorAt(this.#offsetOf(path.replace("The plan.", "")), problem, cause);
  }

  /** The deepest node on the way to `path`. Keys may hold dots, so each is tried as a prefix. */
  #offsetOf(path: string): number {
    let offset = 0;
    let node: unknown = this.#document.contents;
    for (let rest = path; isMap(node) || isSeq(node);) {
      const children = isMap(node)
        ? node.items.map((pair) => ({ step: keyOf(pair), start: pair.key, value: pair.value }))
        : node.items.map((item, at) => ({ step: `[${at}]`, start: item, value: item }));
      const child = children.find(({ step }) =>
        rest.startsWith(step) && /^($|[.[])/.test(rest.slice(step.length))
      );
      if (child === undefined) break;
      if (isNode(child.start)) offset = child.start.range?.[0] ?? offset;
      rest = rest.slice(child.step.length).replace(/^\./, "");
      node = child.value;
    }
    return offset;
  }

  #tidy(pair: Pair, parent: Pair | undefined): symbol | undefined {
    const key = keyOf(pair);
    const isHeader = parent?.key !== undefined && keyOf(parent) === "headers";
    const offset = isNode(pair.key) ? pair.key.range?.[0] : 0;
    const scalar = isScalar(pair.value) ? pair.value : undefined;
    if (!isHeader && (pair.value === null || scalar?.value === null)) {
      if (SECTION_KEY.test(key)) return visit.REMOVE;
      // Taken as absent, a blank threshold would pass every run.
      throw this.#errorAt(offset, `${key} has no value`);
    }
    if (scalar === undefined) return;
    // `X-Id: 007` means the text as it was typed.
    if (isHeader || TEXT_KEY.test(key)) scalar.value = scalar.source;
    else if (DURATION_KEY.test(key) && typeof scalar.value === "number" && scalar.value !== 0) {
      const { source } = scalar;
      throw this.#errorAt(offset, `${key} needs a unit, as in ${source}s or ${source}ms`);
    }
  }

  #errorAt(offset: number | undefined, problem: string, cause?: unknown): PlanError {
    const line = Math.max(this.#lines.linePos(offset ?? 0).line, 1);
    return new PlanError(this.#file, line, problem, cause === undefined ? undefined : { cause });
  }
}
