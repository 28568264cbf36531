import {
  type Document,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  type Pair,
  parseDocument,
  type Scalar,
  visit,
} from "yaml";
import { messageOf } from "../../core/mod.ts";
import { splitLines } from "../../internal/mod.ts";
import { PlanError } from "./error.ts";
import { PLACEHOLDER } from "./templates.ts";
import { VARIABLE } from "./variables.ts";

const DURATION_KEY =
  /^(duration|spikeAt|spikeDuration|\w*[tT]imeout|maxWait|abortAfter|.*Latency|think|maxP99|interval|stage|pause)$/;
const TEXT_KEY = /^(name|body|headers|bodyContains|bodyExcludes|bodyMatches|secrets)$/;
/** Keys whose own keys are the user's, and whose values are text. */
const PAIRS_KEY = /^(headers|query|form|headerEquals|headerContains|jsonEquals)$/;
/** Keys whose own keys are the user's, and whose values are ours again. */
const NAMES_KEY = /^(extract|for)$/;
const SECTION_KEY = /^(thresholds|target|phases|headers|body)$/;

/** Characters for private use stand in for the braces of templates, which YAML would take for maps. */
const [OPEN, CLOSE, BARE] = ["\uE000", "\uE001", "\uE002"];
const BRACED = new RegExp(`${VARIABLE.source}|${PLACEHOLDER.source}`, "g");
const WHOLE_TEMPLATE = /^(\{\{[^{}]+\}\}|\$\{[^{}]+\})$/;

const YAML_PROBLEMS: Record<string, string> = {
  MULTIPLE_DOCS: "A plan is one YAML document, and a second one starts here",
  DUPLICATE_KEY: "This key is given twice",
  TAB_AS_INDENT: "YAML is indented with spaces, and this line has a tab",
};
const PASTING_PROBLEMS: [RegExp, string][] = [
  [/^```/m, "This line is a Markdown fence, and no part of the plan"],
  [
    /^ *(- *)?\u00a0|^[ \w-]+:\u00a0/m,
    "This line has a no-break space where YAML needs a plain one",
  ],
];

function keyOf(pair: Pair): string {
  return isScalar(pair.key) ? String(pair.key.value) : "";
}

/** What the keys that lead to a value make of it, and the last of them that is one of ours. */
function roleOf(pairs: readonly Pair[]): [role: "json" | "pair" | "setting", key: string] {
  let key = "";
  for (const [at, pair] of pairs.entries()) {
    if (PAIRS_KEY.test(key)) return ["pair", key];
    const isSource = at >= 2 && keyOf(pairs[at - 2]) === "extract";
    key = NAMES_KEY.test(key) ? "" : keyOf(pair);
    if (isSource) return ["pair", key];
    if (key === "json" || (key === "body" && !isScalar(pair.value) && pair.value !== null)) {
      return ["json", key];
    }
  }
  return ["setting", key];
}

/** The JSON for what a plan has under `json`. A template or a number keeps its lack of quotes. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value).replace(
    /"\uE002(.*?)\uE002"/g,
    (_, bare) => JSON.parse(`"${bare}"`),
  );
}

/** The YAML of a plan, which can say on what line a value stands. */
export class PlanDocument {
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #document: Document;
  readonly #hidesBraces: boolean;

  constructor(given: string, file: string) {
    this.#file = file;
    const text = splitLines(given).join("\n");
    this.#hidesBraces = !/[\uE000\uE001]/.test(text);
    const hide = (braced: string): string =>
      this.#hidesBraces ? braced.replaceAll("{", OPEN).replaceAll("}", CLOSE) : braced;
    // The library's pretty errors quote the line, which may hold a token.
    const options = { lineCounter: this.#lines, prettyErrors: false, merge: true };
    this.#document = parseDocument(text.replace(BRACED, hide), options);
    const [problem] = [...this.#document.errors, ...this.#document.warnings];
    if (!problem && isMap(this.#document.contents)) return;
    for (const [pattern, message] of PASTING_PROBLEMS) {
      if (pattern.test(text)) throw this.#errorAt(text.search(pattern), message);
    }
    if (!problem) throw this.#errorAt(0, "A plan must have the keys phases and target");
    throw this.#errorAt(problem.pos[0], YAML_PROBLEMS[problem.code] ?? problem.message);
  }

  /** The plan as plain values. */
  read(): Record<string, unknown> {
    visit(this.#document, {
      Pair: (_, pair, path) => this.#checkPair(pair, [...path.filter(isPair), pair]),
      Scalar: (key, scalar, path) => this.#tidy(scalar, key === "key" ? [] : path.filter(isPair)),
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

  /** `message` after the file and the line of `path`. */
  locate(path: string, message: string): string {
    return this.#errorAt(this.#offsetOf(path), message).message;
  }

  /** Gives an option's error a line. Such errors start with the option's path. */
  explain(cause: unknown): PlanError {
    if (cause instanceof PlanError) return cause;
    const message = messageOf(cause).replace("milliseconds or a duration", "a duration");
    const path = message.replace(/ has no option "(.*?)";.*/s, ".$1").replace(/^The plan\./, "");
    const problem = message
      .replace(/ has no option (".*?"); its options/, " has no key $1; its keys")
      .replace(/ options must be an object.*/, " must be keys with their values")
      .replace(/ must be (.*), got undefined$/, " is missing: it must be $1");
    return this.#errorAt(this.#offsetOf(path), problem, cause);
  }

  /** The deepest node on the way to the path that `text` starts with. Keys may hold dots and spaces. */
  #offsetOf(text: string): number {
    let offset = 0;
    let node: unknown = this.#document.contents;
    for (let rest = text.toLowerCase(); isMap(node) || isSeq(node);) {
      const children = isMap(node)
        ? node.items.map((pair) => ({
          step: keyOf(pair).toLowerCase(),
          start: pair.key,
          value: pair.value,
        }))
        : node.items.map((item, at) => ({ step: `[${at}]`, start: item, value: item }));
      // By now, every kind of body goes by one name.
      const child = [rest, rest.replace(/^body\b/, "json"), rest.replace(/^body\b/, "form")]
        .map((path) =>
          children.find(({ step }) =>
            path.startsWith(step) && /^($|[.[ ])/.test(path.slice(step.length))
          )
        )
        .find(Boolean);
      if (child === undefined) break;
      if (isNode(child.start)) offset = child.start.range?.[0] ?? offset;
      rest = rest.slice(child.step.length).replace(/^\./, "");
      node = child.value;
    }
    return offset;
  }

  #checkPair(pair: Pair, pairs: readonly Pair[]): symbol | undefined {
    if (isMap(pair.key)) {
      const problem =
        'A template has been spread out, as formatters do; put it in quotes: "{{name}}"';
      throw this.#errorAt(pair.key.range?.[0], problem);
    }
    const isBlank = pair.value === null || (isScalar(pair.value) && pair.value.value === null);
    if (!isBlank || roleOf(pairs)[0] !== "setting") return;
    const key = keyOf(pair);
    if (SECTION_KEY.test(key)) return visit.REMOVE;
    // Taken as absent, a blank threshold would pass every run.
    const problem = /^\d+$/.test(key)
      ? "A number is written with no comma in it"
      : `${key} has no value`;
    throw this.#errorAt(isNode(pair.key) ? pair.key.range?.[0] : 0, problem);
  }

  #tidy(scalar: Scalar, pairs: readonly Pair[]): void {
    const show = (text: string): string =>
      this.#hidesBraces ? text.replaceAll(OPEN, "{").replaceAll(CLOSE, "}") : text;
    if (typeof scalar.value === "string") scalar.value = show(scalar.value);
    const [source, [role, key]] = [show(scalar.source ?? ""), roleOf(pairs)];
    const isNumber = typeof scalar.value === "number";
    const unquoted = role === "json" && /^\{\{\s*unquoted\s([^{}]+)\}\}$/.exec(source);
    if (unquoted) scalar.value = `${BARE}{{${unquoted[1]}}}${BARE}`;
    else if (role === "json") {
      const isBare = isNumber
        ? /^-?(0|[1-9]\d*)(\.\d+)?$/.test(source)
        : WHOLE_TEMPLATE.test(source);
      if (scalar.type === "PLAIN" && isBare) scalar.value = BARE + source + BARE;
      // `zip: 01310` is no number in JSON, and means the text as it was typed.
      else if (isNumber && /^0\d/.test(source)) scalar.value = source;
    } else if (role === "pair" || TEXT_KEY.test(key)) scalar.value = source;
    else if (DURATION_KEY.test(key) && isNumber && scalar.value !== 0) {
      throw this.#errorAt(
        scalar.range?.[0],
        `${key} needs a unit, as in ${source}s or ${source}ms`,
      );
    } else if (/^(errorRate|max\w+Rate|precision)$/.test(key) && /^[\d.]+ ?%$/.test(source)) {
      scalar.value = Number(`${parseFloat(source)}e-2`);
    }
  }

  #errorAt(offset: number | undefined, problem: string, cause?: unknown): PlanError {
    const line = Math.max(this.#lines.linePos(offset ?? 0).line, 1);
    return new PlanError(this.#file, line, problem, cause === undefined ? undefined : { cause });
  }
}
