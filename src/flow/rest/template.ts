import type { Env } from "hono";
import { checkOptions, checkText, mustBe } from "../../internal/mod.ts";
import type { PathParams, Query, RestHeaders, RestRequest } from "../../rest/mod.ts";
import type { FlowFunction, FlowInput } from "../mod.ts";

/** A fixed value, or a function that works it out for each request. */
export type FromFlow<Value, State, AppEnv extends Env = Env> =
  | Value
  | FlowFunction<State, Value, AppEnv>;

/** A REST request whose parts may come from a flow's state and from its incoming request. */
export interface RestTemplate<State, AppEnv extends Env = Env>
  extends Omit<RestRequest, "params" | "query" | "headers" | "body" | "idempotencyKey" | "signal"> {
  /** Values for the path's `{name}` placeholders. Default: the route's own parameters. */
  params?: FromFlow<PathParams, State, AppEnv>;
  /** Query parameters. */
  query?: FromFlow<Query, State, AppEnv>;
  /** Laid over the forwarded headers. */
  headers?: FromFlow<RestHeaders, State, AppEnv>;
  /** Headers to copy from the incoming request, where it has them. No others are. */
  forwardHeaders?: readonly string[];
  /** The body, which is encoded as the client does. */
  body?: FlowFunction<State, unknown, AppEnv> | object | string;
  /** Lets a POST or PATCH be repeated. `true` makes a random one for each call. */
  idempotencyKey?: FromFlow<string | true | undefined, State, AppEnv>;
}

const KNOWN = [
  "method",
  "path",
  "params",
  "query",
  "headers",
  "forwardHeaders",
  "body",
  "idempotencyKey",
  "idempotent",
  "timeout",
  "retry",
  "allowStatuses",
  "weight",
] as const;

function checkHeaderNames(names: readonly string[]): void {
  const isName = (name: unknown): boolean =>
    typeof name === "string" && /^[\w!#$%&'*+.^`|~-]+$/.test(name);
  if (Array.isArray(names) && names.every(isName)) return;
  throw new TypeError(mustBe("forwardHeaders", "an array of header names", names));
}

/**
 * Turns a template into a function from a step's input to a request, for `RestClient.request`,
 * `fanOut` or `pipeline`. The request is cancelled when the flow's is.
 */
export function restRequest<State, AppEnv extends Env = Env>(
  template: RestTemplate<State, AppEnv>,
): FlowFunction<State, RestRequest, AppEnv> {
  const { forwardHeaders = [], params, query, headers, body, idempotencyKey, ...fixed } =
    checkOptions("A REST template", template, KNOWN);
  // Fixed, so that what a client sends reaches the path only through an escaped placeholder.
  if (fixed.path !== "") checkText("path", fixed.path);
  checkHeaderNames(forwardHeaders);

  return (input: FlowInput<State, AppEnv>): RestRequest => {
    function resolve<Value>(name: string, part: FromFlow<Value, State, AppEnv>): Value {
      const value = typeof part === "function" ? (part as (input: unknown) => Value)(input) : part;
      if (!(value instanceof Promise)) return value;
      value.catch(() => {});
      throw new TypeError(`${name} must not be async: load its value in an earlier step`);
    }
    const forwarded = forwardHeaders.map((
      name,
    ) => [name.toLowerCase(), input.request.headers.get(name)]);
    const own = resolve("headers", headers) ?? {};
    const given = (own instanceof Headers ? [...own] : Object.entries(own))
      .filter(([, value]) => value !== undefined).map((
        [name, value],
      ) => [name.toLowerCase(), value]);
    return {
      ...fixed,
      params: resolve("params", params) ?? input.params,
      query: resolve("query", query),
      headers: Object.fromEntries([...forwarded.filter(([, value]) => value !== null), ...given]),
      body: resolve<unknown>("body", body),
      idempotencyKey: resolve("idempotencyKey", idempotencyKey),
      signal: input.signal,
    };
  };
}
