import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Env } from "hono";
import type { AnyContext, Clock, Failure, Success } from "../core/mod.ts";
import type {
  HandlerOptions,
  HttpError,
  Reply,
  RequestInput,
  ResponseTo,
  RouteContext,
  SentAs,
} from "../web/mod.ts";

/** What a step is given: all that a `web` handler gets, and the state so far. */
export interface FlowInput<State, AppEnv extends Env = Env> extends RequestInput<AppEnv> {
  /** The values of the earlier steps, by their names. */
  readonly state: Readonly<State>;
}

/** The function of a step. */
export type FlowFunction<State, Value, AppEnv extends Env = Env> = (
  input: FlowInput<State, AppEnv>,
) => Value;

/** What the state holds for a step that returns `Value`. A failure ends the flow instead. */
export type FlowValue<Value> = Exclude<Awaited<Value>, Failure<HttpError>>;

/** The failures among what a step returns. */
export type FlowRefusal<Value> = Extract<Awaited<Value>, Failure<HttpError>>;

/** The reply that `respondWith` makes of a stored value. */
export type FlowReplyWith<Value, Status extends number, Format> =
  & Success<Reply<Value extends undefined | void ? null : Value>>
  & SentAs<Status>
  & (Format extends "text" ? SentAs<"text"> : unknown);

/** Middleware that an app of any copy of hono takes, typed for the RPC client. */
export type FlowMiddleware<AppEnv extends Env, Input, Result> =
  & ((context: AnyContext, next: () => Promise<void>) => Promise<ResponseTo<Result> | void>)
  & ((
    context: RouteContext<AppEnv, Input>,
    next: () => Promise<void>,
  ) => Promise<ResponseTo<Result> | void>);

/** `State` with one more value. */
export type FlowStateWith<State, Name extends string, Value> = State & { [Key in Name]: Value };

/** The method that added a step, or for `input` the part that it reads. */
export type FlowStepKind =
  | "body"
  | "query"
  | "params"
  | "headers"
  | "enrich"
  | "transform"
  | "parallel"
  | "validate"
  | "decide"
  | "abortIf"
  | "step"
  | "respond";

/** What tools such as an OpenAPI generator can learn of a step. */
export interface FlowStepInfo {
  /** Its name, which no other step of the flow has. */
  readonly name: string;
  /** The method that added it. */
  readonly kind: FlowStepKind;
  /** The schema of a `body`, `query`, `params` or `headers` step. */
  readonly schema?: StandardSchemaV1;
  /** True for a `body` step whose body may be left out. */
  readonly optional?: boolean;
  /** The status that a `validate` step refuses with, or that `respondWith` sends. */
  readonly status?: number;
}

/** A flow, as seen from outside. */
export interface FlowInfo {
  /** Its name. */
  readonly name: string;
  /** Its steps, in order. */
  readonly steps: readonly FlowStepInfo[];
  /** The schema of its request body, if it has a `body` step. */
  readonly bodySchema: StandardSchemaV1 | undefined;
}

/** What `onStep` hears when a step ends. */
export interface FlowStepEvent {
  /** The name of the flow. */
  readonly flow: string;
  /** The name of the step. */
  readonly step: string;
  /** How long the step took. */
  readonly durationMs: number;
  /** `"stopped"` if it ended the flow with a reply or a 4xx; `"failed"` for any other error. */
  readonly outcome: "passed" | "stopped" | "failed";
  /** What a failed step threw. */
  readonly error?: unknown;
}

/** Options for `flow`. */
export interface FlowOptions extends HandlerOptions {
  /** Hears of each step as it ends. */
  onStep?: (event: FlowStepEvent) => unknown;
  /** Times the steps. Default: `systemClock`. */
  clock?: Clock;
}

/** Options for a step whose name has a default. */
export interface FlowStepOptions {
  /** Another name, for when the default is taken. */
  name?: string;
}

/** Options for `Flow.validate`. */
export interface FlowValidateOptions extends FlowStepOptions {
  /** The status of the refusal, from 400 to 599. Default: 422. */
  status?: number;
  /** What the client is told, or a function from the rule's name to that. */
  message?: string | ((rule: string) => string);
  /** The code of the refusal. Default: `"RULE_FAILED"`. */
  code?: string;
}

/** Options for `Flow.respondWith`. */
export interface FlowRespondOptions extends FlowStepOptions {
  /** Default: 200. */
  status?: number;
  /** How the value is written. Default: `"json"`. */
  format?: "json" | "text";
}
