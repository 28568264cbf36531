import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Env, MiddlewareHandler } from "hono";
import { jsonLogger, systemClock, withFields } from "../core/mod.ts";
import type { Decision, RuleInput, RuleSchema, RuleSet } from "../decision/mod.ts";
import {
  type AnyContext,
  checkErrorHooks,
  checkFunction,
  checkOneOf,
  checkOptions,
  checkText,
  ERROR_OPTIONS,
  ownContext,
} from "../internal/mod.ts";
import {
  type ClientInput,
  type DecodeJsonOptions,
  type HttpFailure,
  type InputDecoder,
  type InputPart,
  noContent,
  renderResult,
  type ReplyResult,
  type RouteHandler,
} from "../web/mod.ts";
import { Run, runStages, type Settings, type Stage } from "./run.ts";
import * as steps from "./steps.ts";
import type {
  FlowFunction,
  FlowInfo,
  FlowMiddleware,
  FlowOptions,
  FlowRefusal,
  FlowReplyWith,
  FlowRespondOptions,
  FlowStateWith,
  FlowStepInfo,
  FlowStepOptions,
  FlowValidateOptions,
  FlowValue,
} from "./types.ts";

const STORING_KINDS = [
  "body",
  "query",
  "params",
  "headers",
  "enrich",
  "transform",
  "parallel",
  "decide",
];

/**
 * Named steps that a request goes through in order. Each method gives a new flow and leaves this
 * one as it was, so flows can share a beginning. Start one with {@linkcode flow}.
 *
 * For hono's RPC client its type gathers the `Input` of a request, the results with which a step
 * `Stops` it, and the `Last` reply. They do not decide whether one flow can stand for another.
 */
export class Flow<
  State extends object = object,
  AppEnv extends Env = Env,
  Input = unknown,
  Stops = ReplyResult,
  Last = never,
> implements FlowInfo {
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
    return this.#stages.flat().map(({ start: _start, finish: _finish, maxBytes: _, ...info }) =>
      info
    );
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
  ): Flow<
    FlowStateWith<State, Name, StandardSchemaV1.InferOutput<Schema>>,
    AppEnv,
    Input & ClientInput<"body", Schema>,
    Stops | HttpFailure<400 | 413 | 415>,
    Last
  >;
  /** The same, for a body that may be `optional`. */
  body<Name extends string, Schema extends StandardSchemaV1>(
    name: Name,
    schema: Schema,
    options?: DecodeJsonOptions<boolean>,
  ): Flow<
    FlowStateWith<State, Name, StandardSchemaV1.InferOutput<Schema> | undefined>,
    AppEnv,
    Input & ClientInput<"body", Schema, true>,
    Stops | HttpFailure<400 | 413 | 415>,
    Last
  >;
  body(name: string, schema: StandardSchemaV1, options?: DecodeJsonOptions<boolean>): unknown {
    return this.#with([steps.bodyStep(name, schema, options)]);
  }

  /** Checks and stores the query, path parameters or headers, with a decoder of `web/input`. */
  input<Name extends string, Part extends InputPart, Schema extends StandardSchemaV1>(
    name: Name,
    decoder: InputDecoder<Part, Schema>,
  ): Flow<
    FlowStateWith<State, Name, StandardSchemaV1.InferOutput<Schema>>,
    AppEnv,
    Input & ClientInput<Part, Schema>,
    Stops | HttpFailure<Part extends "params" ? 404 : 400>,
    Last
  > {
    return this.#with([steps.inputStep(name, decoder)]);
  }

  /** Fetches a value and stores it. Returning a failure such as `notFound()` ends the flow. */
  enrich<Name extends string, Value>(
    name: Name,
    load: FlowFunction<State, Value, AppEnv>,
  ): Flow<
    FlowStateWith<State, Name, FlowValue<Value>>,
    AppEnv,
    Input,
    Stops | FlowRefusal<Value>,
    Last
  > {
    return this.#with([steps.valueStep("enrich", name, load)]);
  }

  /** Works out a value from the request and the state, and stores it. */
  transform<Name extends string, Value>(
    name: Name,
    compute: FlowFunction<State, Value, AppEnv>,
  ): Flow<
    FlowStateWith<State, Name, FlowValue<Value>>,
    AppEnv,
    Input,
    Stops | FlowRefusal<Value>,
    Last
  > {
    return this.#with([steps.valueStep("transform", name, compute)]);
  }

  /** Runs several `enrich` steps at once. The first to fail ends the flow and aborts the others. */
  parallel<Loads extends Record<string, FlowFunction<State, unknown, AppEnv>>>(
    loads: Loads,
  ): Flow<
    State & { [Name in keyof Loads]: FlowValue<ReturnType<Loads[Name]>> },
    AppEnv,
    Input,
    Stops | FlowRefusal<ReturnType<Loads[keyof Loads]>>,
    Last
  > {
    const named = Array.isArray(loads) ? [] : Object.entries(loads ?? {});
    if (named.length === 0) throw new TypeError("parallel needs an object of names and functions");
    return this.#with(named.map(([name, load]) => steps.valueStep("parallel", name, load)));
  }

  /** Ends the flow with a 422 unless the rule passes, or with a 500 if it has an error. */
  validate<Schema extends RuleSchema, Rule extends string, Status extends number = 422>(
    rules: RuleSet<Schema, Rule>,
    rule: NoInfer<Rule>,
    input: FlowFunction<State, NoInfer<RuleInput<Schema> | Promise<RuleInput<Schema>>>, AppEnv>,
    options: FlowValidateOptions & { status?: Status } = {},
  ): Flow<State, AppEnv, Input, Stops | HttpFailure<Status>, Last> {
    return this.#with([steps.validateStep(rules, rule, input, options)]);
  }

  /** Runs every rule and stores the decision. The flow goes on whatever they say. */
  decide<Name extends string, Schema extends RuleSchema, Rule extends string>(
    name: Name,
    rules: RuleSet<Schema, Rule>,
    input: FlowFunction<State, NoInfer<RuleInput<Schema> | Promise<RuleInput<Schema>>>, AppEnv>,
  ): Flow<FlowStateWith<State, Name, Decision<Rule>>, AppEnv, Input, Stops, Last> {
    const logger = withFields(this.#settings.logger, { flow: this.name });
    return this.#with([steps.decideStep(name, rules, input, logger)]);
  }

  /** Ends the flow with `reply` if `condition` holds. */
  abortIf<Result extends ReplyResult = ReplyResult>(
    name: string,
    condition: FlowFunction<State, boolean | Promise<boolean>, AppEnv>,
    reply: FlowFunction<State, Result | Promise<Result>, AppEnv>,
  ): Flow<State, AppEnv, Input, Stops | Result, Last> {
    return this.#with([steps.abortStep(name, condition, reply)]);
  }

  /** Does anything else. It stores nothing, and ends the flow if it returns a reply or a failure. */
  step<Result extends ReplyResult | void = ReplyResult | void>(
    name: string,
    work: FlowFunction<State, Result | Promise<Result>, AppEnv>,
  ): Flow<State, AppEnv, Input, Stops | Extract<Result, ReplyResult>, Last> {
    return this.#with([steps.customStep("step", name, work)]);
  }

  /** Sets the reply. Later steps still run, and the last reply wins; a failure ends the flow. */
  respond<Result extends ReplyResult = ReplyResult>(
    reply: FlowFunction<State, Result | Promise<Result>, AppEnv>,
    options: FlowStepOptions = {},
  ): Flow<State, AppEnv, Input, Stops | Extract<Result, { ok: false }>, Result> {
    const { name = "respond" } = checkOptions("respond", options, ["name"]);
    return this.#with([steps.respondStep(name, reply)]);
  }

  /** Sets the reply to the value that an earlier step stored. */
  respondWith<
    Key extends keyof State & string,
    Status extends number = 200,
    Format extends "json" | "text" = "json",
  >(
    key: Key,
    options: FlowRespondOptions & { status?: Status; format?: Format } = {},
  ): Flow<State, AppEnv, Input, Stops, FlowReplyWith<State[Key], Status, Format>> {
    const stored = this.steps.filter(({ kind }) => STORING_KINDS.includes(kind));
    checkOneOf("The key of respondWith", key, stored.map(({ name }) => name));
    return this.#with([steps.respondWithStep(key, options)]);
  }

  /** A hono handler, which answers 204 if no step replies. Its `flow` is for tools to look at. */
  handler<Taken = unknown, Early = ReplyResult, Final = never>(
    this: Flow<State, AppEnv, Taken, Early, Final>,
  ): RouteHandler<AppEnv, Taken, Early | Final> & { readonly flow: FlowInfo } {
    const start = this.#starter();
    const settings = this.#settings;
    const handler = async (context: AnyContext): Promise<Response> => {
      const reply = await runStages(this.#stages, start(context), settings);
      return renderResult(reply ?? noContent(), context, settings.options);
    };
    return Object.assign(handler as RouteHandler<AppEnv, Taken, Early | Final>, { flow: this });
  }

  /**
   * hono middleware that sets each value of the state as a variable of the context. If a step
   * replies, that is sent and the next handler does not run.
   */
  middleware<Taken = unknown, Early = ReplyResult>(
    this: Flow<State, AppEnv, Taken, Early, unknown>,
  ): FlowMiddleware<AppEnv & { Variables: State }, Taken, Early> & { readonly flow: FlowInfo } {
    const start = this.#starter();
    const settings = this.#settings;
    const middleware: MiddlewareHandler = async (context, next) => {
      const run = start(context);
      const reply = await runStages(this.#stages, run, settings);
      for (const name in run.state) context.set(name, run.state[name]);
      return reply === undefined ? await next() : renderResult(reply, context, settings.options);
    };
    return Object.assign(middleware as never, { flow: this });
  }

  #starter(): (context: AnyContext) => Run {
    if (this.#stages.length === 0) throw new TypeError(`Flow "${this.name}" has no steps`);
    const body = this.#stages.flat().find(({ kind }) => kind === "body");
    return (context) => new Run(ownContext(context), {}, body);
  }

  #with<Next extends object>(stage: Stage): Flow<Next, AppEnv, never, never, never> {
    const { name: flowName, options } = this.#settings;
    const taken = this.steps.map(({ name }) => name);
    for (const { name } of stage) {
      if (name === "__proto__") throw new TypeError("A step cannot be named __proto__");
      if (taken.includes(name)) {
        throw new TypeError(`Flow "${flowName}" already has a step named "${name}"`);
      }
    }
    const next = new Flow<Next, AppEnv, never, never, never>(flowName, options);
    next.#stages = [...this.#stages, stage];
    return next;
  }
}

function settingsOf(name: string, options: FlowOptions): Settings {
  checkText("A flow's name", name);
  checkErrorHooks(checkOptions("flow", options, [...ERROR_OPTIONS, "rethrow", "onStep", "clock"]));
  const { onStep, clock = systemClock } = options;
  if (onStep !== undefined) checkFunction("onStep", onStep);
  const logger = options.logger ?? jsonLogger({ clock, write: (line) => console.error(line) });
  return { options: { ...options }, name, onStep, clock, logger };
}

/**
 * Starts a flow: named steps, each of which can add a typed value to the state.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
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
 * assert.deepEqual(await (await app.request("/users/1")).json(), { hello: "Ana" });
 * ```
 */
export function flow<AppEnv extends Env = Env>(
  name: string,
  options?: FlowOptions,
): Flow<object, AppEnv, unknown, never, ReturnType<typeof noContent>> {
  return new Flow(name, options);
}
