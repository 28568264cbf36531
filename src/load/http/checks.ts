import { messageOf } from "../../core/mod.ts";
import { checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import { StatusError } from "../engine/scenario.ts";
import { CheckError, compileJsonPath, type Reply, textOf } from "./reply.ts";
import type { TransportRequest } from "./transport.ts";

/** What a reply must be like. All that are given must hold. */
export interface Checks {
  /** The statuses that pass, such as `404` or `["2xx", 304]`. Default: any under 400. */
  status?: number | string | readonly (number | string)[];
  /** Headers with their exact values. */
  headerEquals?: Record<string, string>;
  /** Headers with a piece of their values. */
  headerContains?: Record<string, string>;
  /** Text that the body must hold. */
  bodyContains?: string | readonly string[];
  /** Text that the body must not hold. */
  bodyExcludes?: string | readonly string[];
  /** A regular expression that must match somewhere in the body. */
  bodyMatches?: string;
  /** Paths into a JSON body, such as `items[0].id`, with their values. They are compared as text. */
  jsonEquals?: Record<string, string | number | boolean | null>;
}

/** Turns the text that a check wants, which stands at `name`, into a function of the call. */
export type Filler<Scope> = (name: string, text: string) => (scope: Scope) => string;

export interface CompiledChecks<Scope> {
  /** How much of a reply they read. */
  keep: TransportRequest["keep"];
  /** Throws unless the reply passes. */
  verify(reply: Reply, scope: Scope): void;
}

type Test<Scope> = [problem: string, holds: (reply: Reply, scope: Scope) => boolean];

const KEYS = [
  "status",
  "headerEquals",
  "headerContains",
  "bodyContains",
  "bodyExcludes",
  "bodyMatches",
  "jsonEquals",
] as const;

export function compileRegExp(name: string, source: string): RegExp {
  checkText(name, source);
  try {
    return new RegExp(source);
  } catch (cause) {
    throw new TypeError(`${name} is not valid: ${messageOf(cause)}`, { cause });
  }
}

function statusTest(name: string, given: NonNullable<Checks["status"]>): Test<unknown> {
  const wanted = [given].flat().map((status) => `${status}`.toLowerCase());
  if (wanted.length === 0 || !wanted.every((status) => /^[1-9](\d\d|xx)$/.test(status))) {
    throw new RangeError(mustBe(name, 'a status, a class such as "2xx", or a list of them', given));
  }
  const passes = (status: number): boolean =>
    wanted.includes(`${status}`) || wanted.includes(`${Math.floor(status / 100)}xx`);
  return [wanted.join(" or "), ({ status }) => passes(status)];
}

function pairsOf(name: string, given: Record<string, unknown> = {}): [string, string, string][] {
  checkOptions(name, given, Object.keys(given ?? {}));
  return Object.entries(given).map(([key, value]) => {
    if (value === undefined || Object(value) === value) {
      throw new TypeError(mustBe(`${name}.${key}`, "a single value", value));
    }
    return [`${name}.${key}`, key, `${value}`];
  });
}

function headerTests<Scope>(owner: string, checks: Checks, fill: Filler<Scope>): Test<Scope>[] {
  return (["headerEquals", "headerContains"] as const).flatMap((kind) =>
    pairsOf(`${owner}.${kind}`, checks[kind]).map(([name, header, text]): Test<Scope> => {
      const [wanted, exact] = [fill(name, text), kind === "headerEquals"];
      return [
        `The header ${header} ${exact ? "is not" : "lacks"} the wanted value`,
        (reply, scope) => {
          const value = reply.header(header);
          return exact ? value === wanted(scope) : value?.includes(wanted(scope)) ?? false;
        },
      ];
    })
  );
}

function bodyTests<Scope>(owner: string, checks: Checks, fill: Filler<Scope>): Test<Scope>[] {
  const tests = (["bodyContains", "bodyExcludes"] as const).flatMap((kind) =>
    [checks[kind] ?? []].flat().map((text): Test<Scope> => {
      const [name, present] = [`${owner}.${kind}`, kind === "bodyContains"];
      const wanted = fill(name, checkText(name, text));
      return [
        `The body ${present ? "lacks" : "holds"} ${JSON.stringify(text)}`,
        (reply, scope) => reply.text().includes(wanted(scope)) === present,
      ];
    })
  );
  if (checks.bodyMatches !== undefined) {
    const pattern = compileRegExp(`${owner}.bodyMatches`, checks.bodyMatches);
    tests.push([`The body does not match ${pattern}`, (reply) => pattern.test(reply.text())]);
  }
  for (const [name, path, text] of pairsOf(`${owner}.jsonEquals`, checks.jsonEquals)) {
    const [follow, wanted] = [compileJsonPath(name, path), fill(name, text)];
    tests.push([`The JSON at ${path} is not the wanted value`, (reply, scope) => {
      const [value, expected] = [follow(reply.json()), wanted(scope)];
      // 2.50 in a spreadsheet is the 2.5 of a reply.
      if (typeof value === "number" && /^-?\d/.test(expected)) return value === Number(expected);
      return textOf(value) === expected;
    }]);
  }
  return tests;
}

/** Works out the checks ahead of the run. Errors call them `owner`. */
export function compileChecks<Scope = void>(
  owner: string,
  checks: Checks = {},
  fill: Filler<Scope> = (_, text) => () => text,
): CompiledChecks<Scope> {
  checkOptions(owner, checks, KEYS);
  const status = checks.status === undefined
    ? undefined
    : statusTest(`${owner}.status`, checks.status);
  const [onHeaders, onBody] = [headerTests(owner, checks, fill), bodyTests(owner, checks, fill)];
  const tests = [...onHeaders, ...onBody];
  return {
    keep: onBody.length > 0 ? "body" : onHeaders.length > 0 ? "headers" : "status",
    verify(reply, scope): void {
      if (status === undefined) {
        if (reply.status >= 400) throw new StatusError(reply.status);
      } else if (status[1](reply, scope)) reply.expected = true;
      else throw new CheckError(reply.status, `Status ${reply.status}, not ${status[0]}`);
      for (const [problem, holds] of tests) {
        if (!holds(reply, scope)) throw new CheckError(reply.status, problem);
      }
    },
  };
}
