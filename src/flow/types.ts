import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Env } from "hono";
import type { Clock, Failure } from "../core/mod.ts";
import type { HttpError, RenderOptions, RequestInput } from "../web/mod.ts";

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

/** `State` with one more value. */
export type FlowStateWith<State, Name extends string, Value> = State & { [Key in Name]: Value };

/** The method that added a step. */
export type FlowStepKind =
  | "body"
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
  /** The schema of a `body` step. */
  readonly schema?: StandardSchemaV1;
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
export interface FlowOptions extends RenderOptions {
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
