import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Env, MiddlewareHandler } from "hono";
import { jsonLogger, systemClock, withFields } from "../core/mod.ts";
import type { Decision, RuleInput, RuleSchema, RuleSet } from "../decision/mod.ts";
import {
  type AnyContext,
  type AnyHandler,
  type AnyMiddleware,
  anyMiddleware,
  checkFunction,
  checkOneOf,
  checkOptions,
  checkText,
  ownContext,
} from "../internal/mod.ts";
import { type DecodeJsonOptions, noContent, renderResult, type ReplyResult } from "../web/mod.ts";
import { Run, runStages, type Settings, type Stage } from "./run.ts";
import * as steps from "./steps.ts";
import type {
  FlowFunction,
  FlowInfo,
  FlowOptions,
  FlowRespondOptions,
  FlowStateWith,
  FlowStepInfo,
  FlowStepOptions,
  FlowValidateOptions,
  FlowValue,
} from "./types.ts";

const STORING_KINDS = ["body", "enrich", "transform", "parallel", "decide"];

/**
 * Named steps that a request goes through in order. Each method gives a new flow and leaves this
 * one as it was, so flows can share a beginning. Start one with {@linkcode flow}.
 */
export class Flow<State extends object = object, AppEnv extends Env = Env> implements FlowInfo {
  readonly #settings: Settings;
  #stages: readonly Stage[] = [];

  /** Makes a flow with no steps. */
  constructor(name: string, options: FlowOptions = {}) {
    this.#settings = settingsOf(name, options);
  }

  /** The flow's name. */
  get name(): string {
    return this.#settings.name;
  }

  /** The steps, in order. */
  get steps(): readonly FlowStepInfo[] {
    return this.#stages.flat().map(({ start: _start, finish: _finish, ...info }) => info);
  }

  /** The schema of the request's body, if there is a `body` step. */
  get bodySchema(): StandardSchemaV1 | undefined {
    return this.steps.find(({ kind }) => kind === "body")?.schema;
  }

  /** Decodes the JSON body as `decodeJson` does, and stores it. A bad body ends the flow. */
  body<Name extends string, Schema extends StandardSchemaV1>(
    name: Name,
    schema: Schema,
    options?: DecodeJsonOptions,
  ): Flow<FlowStateWith<State, Name, StandardSchemaV1.InferOutput<Schema>>, AppEnv> {
    return this.#with([steps.bodyStep(name, schema, options)]);
  }

  /** Fetches a value and stores it. Returning a failure such as `notFound()` ends the flow. */
  enrich<Name extends string, Value>(
    name: Name,
    load: FlowFunction<State, Value, AppEnv>,
  ): Flow<FlowStateWith<State, Name, FlowValue<Value>>, AppEnv> {
    return this.#with([steps.valueStep("enrich", name, load)]);
  }

  /** Works out a value from the request and the state, and stores it. */
  transform<Name extends string, Value>(
    name: Name,
    compute: FlowFunction<State, Value, AppEnv>,
  ): Flow<FlowStateWith<State, Name, FlowValue<Value>>, AppEnv> {
    return this.#with([steps.valueStep("transform", name, compute)]);
  }

  /** Runs several `enrich` steps at once. The first to fail ends the flow and aborts the others. */
  parallel<Loads extends Record<string, FlowFunction<State, unknown, AppEnv>>>(
    loads: Loads,
  ): Flow<State & { [Name in keyof Loads]: FlowValue<ReturnType<Loads[Name]>> }, AppEnv> {
    const named = Array.isArray(loads) ? [] : Object.entries(loads ?? {});
    if (named.length === 0) throw new TypeError("parallel needs an object of names and functions");
    return this.#with(named.map(([name, load]) => steps.valueStep("parallel", name, load)));
  }

  /** Ends the flow with a 422 unless the rule passes, or with a 500 if it has an error. */
  validate<Schema extends RuleSchema, Rule extends string>(
    rules: RuleSet<Schema, Rule>,
    rule: NoInfer<Rule>,
    input: FlowFunction<State, NoInfer<RuleInput<Schema> | Promise<RuleInput<Schema>>>, AppEnv>,
    options: FlowValidateOptions = {},
  ): Flow<State, AppEnv> {
    return this.#with([steps.validateStep(rules, rule, input, options)]);
  }

  /** Runs every rule and stores the decision. The flow goes on whatever they say. */
  decide<Name extends string, Schema extends RuleSchema, Rule extends string>(
    name: Name,
    rules: RuleSet<Schema, Rule>,
    input: FlowFunction<State, NoInfer<RuleInput<Schema> | Promise<RuleInput<Schema>>>, AppEnv>,
  ): Flow<FlowStateWith<State, Name, Decision<Rule>>, AppEnv> {
    const logger = withFields(this.#settings.logger, { flow: this.name });
    return this.#with([steps.decideStep(name, rules, input, logger)]);
  }

  /** Ends the flow with `reply` if `condition` holds. */
  abortIf(
    name: string,
    condition: FlowFunction<State, boolean | Promise<boolean>, AppEnv>,
    reply: FlowFunction<State, ReplyResult | Promise<ReplyResult>, AppEnv>,
  ): Flow<State, AppEnv> {
    return this.#with([steps.abortStep(name, condition, reply)]);
  }

  /** Does anything else. It stores nothing, and ends the flow if it returns a reply or a failure. */
  step(
    name: string,
    work: FlowFunction<State, ReplyResult | void | Promise<ReplyResult | void>, AppEnv>,
  ): Flow<State, AppEnv> {
    return this.#with([steps.customStep("step", name, work)]);
  }

  /** Sets the reply. Later steps still run, and the last reply wins; a failure ends the flow. */
  respond(
    reply: FlowFunction<State, ReplyResult | Promise<ReplyResult>, AppEnv>,
    options: FlowStepOptions = {},
  ): Flow<State, AppEnv> {
    const { name = "respond" } = checkOptions("respond", options, ["name"]);
    return this.#with([steps.respondStep(name, reply)]);
  }

  /** Sets the reply to the value that an earlier step stored. */
  respondWith(key: keyof State & string, options: FlowRespondOptions = {}): Flow<State, AppEnv> {
    const stored = this.steps.filter(({ kind }) => STORING_KINDS.includes(kind));
    checkOneOf("The key of respondWith", key, stored.map(({ name }) => name));
    return this.#with([steps.respondWithStep(key, options)]);
  }

  /** A hono handler, which answers 204 if no step replies. Its `flow` is for tools to look at. */
  handler(): AnyHandler<AppEnv> & { readonly flow: FlowInfo } {
    const stages = this.#runnable();
    const settings = this.#settings;
    const handler = async (context: AnyContext): Promise<Response> => {
      const reply = await runStages(stages, new Run(ownContext(context), {}), settings);
      return renderResult(reply ?? noContent(), context, settings);
    };
    return Object.assign(handler, { flow: this });
  }

  /**
   * hono middleware that sets each value of the state as a variable of the context. If a step
   * replies, that is sent and the next handler does not run.
   */
  middleware(): AnyMiddleware<AppEnv & { Variables: State }> & { readonly flow: FlowInfo } {
    const stages = this.#runnable();
    const settings = this.#settings;
    const middleware: MiddlewareHandler = async (context, next) => {
      const run = new Run(context, {});
      const reply = await runStages(stages, run, settings);
      for (const name in run.state) context.set(name, run.state[name]);
      return reply === undefined ? await next() : renderResult(reply, context, settings);
    };
    return Object.assign(anyMiddleware(middleware), { flow: this });
  }

  #runnable(): readonly Stage[] {
    if (this.#stages.length === 0) throw new TypeError(`Flow "${this.name}" has no steps`);
    return this.#stages;
  }

  #with<Next extends object>(stage: Stage): Flow<Next, AppEnv> {
    const { name: flowName, ...options } = this.#settings;
    const taken = this.steps.map(({ name }) => name);
    for (const { name } of stage) {
      if (name === "__proto__") throw new TypeError("A step cannot be named __proto__");
      if (taken.includes(name)) {
        throw new TypeError(`Flow "${flowName}" already has a step named "${name}"`);
      }
    }
    const next = new Flow<Next, AppEnv>(flowName, options);
    next.#stages = [...this.#stages, stage];
    return next;
  }
}

function settingsOf(name: string, options: FlowOptions): Settings {
  checkText("A flow's name", name);
  checkOptions("flow", options, ["onStep", "mapError", "onError", "logger", "clock"]);
  for (const hook of ["onStep", "mapError", "onError"] as const) {
    if (options[hook] !== undefined) checkFunction(hook, options[hook]);
  }
  const { onStep, clock = systemClock } = options;
  const logger = options.logger ?? jsonLogger({ clock, write: (line) => console.error(line) });
  checkFunction("logger.error", logger.error);
  return { ...options, name, onStep, clock, logger };
}

/**
 * Starts a flow: named steps, each of which can add a typed value to the state.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Hono } from "hono";
 * import { flow } from "@keelson/kit/flow";
 * import { notFound, ok } from "@keelson/kit/web";
 *
 * const users = new Map([["1", { name: "Ana" }]]);
 * const greet = flow("greet")
 *   .enrich("user", ({ params }) => users.get(params.id) ?? notFound("no such user"))
 *   .respond(({ state }) => ok({ hello: state.user.name }));
 *
 * const app = new Hono().get("/users/:id", greet.handler());
 * assertEquals(await (await app.request("/users/1")).json(), { hello: "Ana" });
 * ```
 */
export function flow<AppEnv extends Env = Env>(
  name: string,
  options?: FlowOptions,
): Flow<object, AppEnv> {
  return new Flow(name, options);
}
