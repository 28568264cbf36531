import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Env } from "hono";
import { type Failure, hasCode } from "../../core/mod.ts";
import { checkFunction, checkSchema } from "../../internal/mod.ts";
import { type RestClient, RestError, type RestResponse } from "../../rest/mod.ts";
import { HttpError } from "../../web/mod.ts";
import type { FlowFunction } from "../mod.ts";
import { restRequest, type RestTemplate } from "./template.ts";

/** Options for {@linkcode callRest}. */
export interface CallRestOptions<State, AppEnv extends Env = Env>
  extends RestTemplate<State, AppEnv> {
  /** What the client is told of a failed call, such as `notFound()`. Default: a 502. */
  mapError?: (error: RestError) => HttpError | Failure<HttpError> | undefined;
}

/** Options for {@linkcode callJson}. */
export interface CallJsonOptions<State, Value, AppEnv extends Env = Env>
  extends CallRestOptions<State, AppEnv> {
  /** Checks and types the reply. */
  schema?: StandardSchemaV1<unknown, Value>;
}

/** The client's own policy refused, so the API was not asked. */
const REFUSALS = ["CIRCUIT_OPEN", "BULKHEAD_FULL", "RATE_LIMITED"];

function callStep<State, Value, AppEnv extends Env>(
  client: RestClient,
  { mapError, ...template }: CallRestOptions<State, AppEnv>,
  read: (response: RestResponse) => Value | Promise<Value>,
): FlowFunction<State, Promise<Value>, AppEnv> {
  checkFunction("client.request", client?.request);
  if (mapError !== undefined) checkFunction("mapError", mapError);
  const build = restRequest(template);

  return async (input) => {
    try {
      return await read(await client.request(build(input)));
    } catch (cause) {
      if (REFUSALS.some((code) => hasCode(cause, code))) {
        throw new HttpError(503, "service unavailable", { cause });
      }
      if (!(cause instanceof RestError)) throw cause;
      // The API's own status is not passed on: its 401 is about our credentials, not the client's.
      const mapped = mapError?.(cause) ?? new HttpError(502, "bad gateway", { cause });
      throw mapped instanceof HttpError ? mapped : mapped.error;
    }
  };
}

/** A function for `enrich` or `parallel` that makes a call and gives the whole response. */
export function callRest<State, AppEnv extends Env = Env>(
  client: RestClient,
  options: CallRestOptions<State, AppEnv>,
): FlowFunction<State, Promise<RestResponse>, AppEnv> {
  return callStep(client, { ...options }, (response) => response);
}

/**
 * A function for `enrich` or `parallel` that makes a call and gives its JSON.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { flow } from "@keelson/kit/flow";
 * import { callJson } from "@keelson/kit/flow/rest";
 * import { RestClient } from "@keelson/kit/rest";
 *
 * const api = new RestClient({ baseUrl: "https://api.example.com", fetch: (url) => Response.json(url) });
 * const show = flow("show").enrich("user", callJson(api, { path: "/people/{id}" })).respondWith("user");
 *
 * const app = new Hono().get("/users/:id", show.handler());
 * assert.deepEqual(await (await app.request("/users/7")).json(), "https://api.example.com/people/7");
 * ```
 */
export function callJson<State, Value = unknown, AppEnv extends Env = Env>(
  client: RestClient,
  options: CallJsonOptions<State, Value, AppEnv>,
): FlowFunction<State, Promise<NoInfer<Value>>, AppEnv> {
  const { schema, ...call } = { ...options };
  if (schema !== undefined) checkSchema("schema", schema);
  return callStep(client, call, (response) => response.json(schema));
}
