// Each function checks its arguments, as the flow is declared, and gives a step for `runStages`.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { failure, type Logger, type Result } from "../core/mod.ts";
import type { Decision, RuleOutcome } from "../decision/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkOneOf,
  checkOptions,
  checkText,
} from "../internal/mod.ts";
import {
  type DecodeJsonOptions,
  HttpError,
  type InputDecoder,
  jsonDecoder,
  jsonReply,
  type ReplyResult,
  textReply,
} from "../web/mod.ts";
import type { Run, Step, Stop } from "./run.ts";
import type { FlowRespondOptions, FlowStepKind, FlowValidateOptions } from "./types.ts";

/** A step's function, with its types forgotten. */
export type Work = (input: never) => unknown;

/** What a flow needs of a `RuleSet`. Importing the class itself would load CEL. */
interface Rules {
  readonly names: readonly string[];
  evaluate(name: string, input: unknown): RuleOutcome;
  evaluateAll(input: unknown): Decision;
}

function newStep(kind: FlowStepKind, name: string, work: Work, finish: Step["finish"]): Step {
  checkText("A step's name", name);
  const start = checkFunction(`Step "${name}"`, work) as Step["start"];
  return { kind, name, start, finish };
}

function checkRules(rules: unknown): Rules {
  checkFunction("rules.evaluate", (rules as Rules | undefined)?.evaluate);
  return rules as Rules;
}

function isRefusal(value: unknown): value is Result<never, HttpError> {
  const result = value as { ok?: unknown; error?: unknown } | undefined;
  return result?.ok === false && result.error instanceof HttpError;
}

function checkReply(name: string, value: unknown): ReplyResult {
  if (value instanceof Response || typeof (value as Stop)?.ok === "boolean") {
    return value as ReplyResult;
  }
  throw new TypeError(`Step "${name}" must give a Response or a result such as ok() or notFound()`);
}

/** Stores what `work` gives. */
export function valueStep(kind: FlowStepKind, name: string, work: Work): Step {
  return newStep(kind, name, work, (value, { state }) => {
    if (isRefusal(value)) return value;
    if (value !== undefined) state[name] = value;
  });
}

function decodingStep(
  kind: FlowStepKind,
  name: string,
  schema: StandardSchemaV1,
  work: Work,
): Step {
  const step = newStep(kind, name, work, (value, { state }) => {
    const decoded = value as Result<unknown>;
    if (!decoded.ok) return decoded;
    state[name] = decoded.value;
  });
  return { ...step, schema };
}

/** Stores the request's body. */
export function bodyStep(
  name: string,
  schema: StandardSchemaV1,
  options: DecodeJsonOptions<boolean> = {},
): Step {
  const decode = jsonDecoder(schema, options);
  const { maxBytes, optional } = options;
  const step = decodingStep("body", name, schema, (run: Run) => decode(run.context.req));
  return { ...step, maxBytes, ...optional && { optional } };
}

/** Stores the request's query, path parameters or headers. */
export function inputStep(name: string, decode: InputDecoder): Step {
  checkText("decoder.part", decode?.part);
  return decodingStep(decode.part, name, decode.schema, (run: Run) => decode(run.context));
}

/** Ends the flow if `work` gives a reply. */
export function customStep(kind: FlowStepKind, name: string, work: Work): Step {
  return newStep(
    kind,
    name,
    work,
    (value) => value === undefined ? value : checkReply(name, value),
  );
}

/** Ends the flow if `condition` holds. */
export function abortStep(name: string, condition: Work, reply: Work): Step {
  checkFunction(`The condition of step "${name}"`, condition);
  checkFunction(`The reply of step "${name}"`, reply);
  return customStep(
    "abortIf",
    name,
    async (run: never) => await condition(run) ? checkReply(name, await reply(run)) : undefined,
  );
}

/** Ends the flow unless a rule passes. */
export function validateStep(
  ruleSet: unknown,
  rule: string,
  input: Work,
  options: FlowValidateOptions,
): Step {
  const rules = checkRules(ruleSet);
  checkOneOf("rule", rule, rules.names);
  checkOptions("validate", options, ["name", "status", "message", "code"]);
  const { name = rule, message = `rule "${rule}" was not met` } = options;
  const status = checkInteger("status", options.status ?? 422, { min: 400, max: 599 });
  const code = checkText("code", options.code ?? "RULE_FAILED");
  if (typeof message !== "function") checkText("message", message);

  const step = newStep("validate", name, input, (value) => {
    const { passed, error } = rules.evaluate(rule, value);
    if (passed) return undefined;
    const text = typeof message === "function" ? message(rule) : message;
    return failure(error ?? new HttpError(status, text, { code }));
  });
  return { ...step, status };
}

/** Stores what every rule makes of an input. */
export function decideStep(name: string, ruleSet: unknown, input: Work, logger: Logger): Step {
  const rules = checkRules(ruleSet);
  return newStep("decide", name, input, (value, { state }) => {
    const { outcomes } = state[name] = rules.evaluateAll(value);
    // The flow goes on, so this may be the only trace of a rule that has stopped working.
    for (const { error } of outcomes) if (error) logger.warn("rule failed", { step: name, error });
    return undefined;
  });
}

/** Sets the reply, and lets later steps run. */
export function respondStep(name: string, work: Work): Step {
  return newStep("respond", name, work, (value, run) => {
    const reply = checkReply(name, value);
    if ("error" in reply) return reply;
    run.reply = reply;
  });
}

/** Sets the reply to one value of the state. */
export function respondWithStep(key: string, options: FlowRespondOptions): Step {
  checkOptions("respondWith", options, ["name", "status", "format"]);
  const status = checkInteger("status", options.status ?? 200, { min: 200, max: 599 });
  const asText = checkOneOf("format", options.format ?? "json", ["json", "text"]) === "text";
  const reply = ({ state }: Run): ReplyResult =>
    asText ? textReply(status, String(state[key] ?? "")) : jsonReply(status, state[key] ?? null);
  return { ...respondStep(options.name ?? "respond", reply), status };
}
