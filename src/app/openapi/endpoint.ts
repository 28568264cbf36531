import type { StandardSchemaV1 } from "@standard-schema/spec";
import { currentUser } from "../../auth/mod.ts";
import { unwrap } from "../../core/mod.ts";
import {
  type AnyContext,
  checkFunction,
  checkOptions,
  checkSchema,
  KIND_VARIABLE,
  ownContext,
} from "../../internal/mod.ts";
import { headersDecoder, paramsDecoder, queryDecoder } from "../../web/input/mod.ts";
import {
  type ClientInput,
  type DecodeJsonOptions,
  HttpError,
  type HttpFailure,
  jsonDecoder,
  renderResult,
  type ReplyResult,
  type RequestInput,
  type RouteHandler,
} from "../../web/mod.ts";

/** What an endpoint takes and gives. The same schemas check requests and describe them. */
export interface EndpointOptions<
  Body = unknown,
  Query = unknown,
  Params = unknown,
  Headers = unknown,
> {
  /** One line on what it does. */
  summary?: string;
  /** More about it, in CommonMark. */
  description?: string;
  /** Groups it. Default: the first segment of its path. */
  tags?: readonly string[];
  /** Answers 401 unless `authenticate` has found a user. */
  auth?: boolean;
  /** The JSON body, decoded as by `decodeJson`. */
  body?: StandardSchemaV1<unknown, Body>;
  /** How the body is decoded: its limit, whether it is optional, and so on. */
  bodyOptions?: DecodeJsonOptions<boolean>;
  /** The query, read as by `queryDecoder`. */
  query?: StandardSchemaV1<unknown, Query>;
  /** The path's parameters. A path that does not fit is a 404. */
  params?: StandardSchemaV1<unknown, Params>;
  /** The headers. */
  headers?: StandardSchemaV1<unknown, Headers>;
  /** For each status, the schema of its body or a line about it. Replies are not checked. */
  responses?: Readonly<Record<number, StandardSchemaV1 | string>>;
}

/** What an endpoint's function is given. */
export interface EndpointInput<Body, Query, Params = RequestInput["params"]>
  extends Pick<RequestInput, "context"> {
  /** The checked body. */
  readonly body: Body;
  /** The checked query. */
  readonly query: Query;
  /** The path's parameters, checked if there is a schema for them. */
  readonly params: Params;
}

/** The handler of an endpoint that was `Given` these options, typed for hono's RPC client. */
export type EndpointHandler<Given, Result, OptionalBody = false> = RouteHandler<
  // deno-lint-ignore no-explicit-any
  any,
  & (Given extends { body: infer Schema } ? ClientInput<"body", Schema, OptionalBody>
    : unknown)
  & (Given extends { query: infer Schema } ? ClientInput<"query", Schema> : unknown)
  & (Given extends { params: infer Schema } ? ClientInput<"params", Schema> : unknown)
  & (Given extends { headers: infer Schema } ? ClientInput<"headers", Schema> : unknown),
  | Result
  | (Given extends { auth: true } ? HttpFailure<401> : never)
  | (Given extends { body: object } ? HttpFailure<400 | 413 | 415> : never)
  | (Given extends { query: object } | { headers: object } ? HttpFailure<400> : never)
  | (Given extends { params: object } ? HttpFailure<404> : never)
>;

/** An endpoint's options just as they were written, from which its types are worked out. */
export type EndpointGiven<Given> = { [Key in keyof Given & keyof EndpointOptions]: Given[Key] };

// deno-fmt-ignore
const OPTIONS = [
  "summary", "description", "tags", "auth", "body", "bodyOptions", "query", "params", "headers",
  "responses",
] as const;

/**
 * A JSON handler that `openApi` can describe. What it throws goes to the app's error handler.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { z } from "zod";
 * import { endpoint } from "@keelson/kit/app";
 * import { ok } from "@keelson/kit/web";
 *
 * const query = z.object({ n: z.number() });
 * const app = new Hono().get("/double", endpoint({ query }, ({ query }) => ok(query.n * 2)));
 * assert.deepEqual(await (await app.request("/double?n=21")).json(), 42);
 * ```
 */
export function endpoint<
  Body = undefined,
  Query = undefined,
  Params = RequestInput["params"],
  Headers = undefined,
  const Given = unknown,
  Result extends ReplyResult = ReplyResult,
>(
  options: EndpointOptions<Body, Query, Params, Headers> & EndpointGiven<Given> & {
    bodyOptions?: DecodeJsonOptions;
  },
  handler: (
    input: EndpointInput<Body, Query, Params> & { readonly headers: Headers },
  ) => Result | Promise<Result>,
): EndpointHandler<Given, Result>;
/** An endpoint whose body may be `optional`. */
export function endpoint<
  Body = undefined,
  Query = undefined,
  Params = RequestInput["params"],
  Headers = undefined,
  const Given = unknown,
  Result extends ReplyResult = ReplyResult,
>(
  options: EndpointOptions<Body, Query, Params, Headers> & EndpointGiven<Given>,
  handler: (
    input: EndpointInput<Body | undefined, Query, Params> & { readonly headers: Headers },
  ) => Result | Promise<Result>,
): EndpointHandler<Given, Result, true>;
export function endpoint(
  options: EndpointOptions,
  handler: (input: never) => ReplyResult | Promise<ReplyResult>,
): unknown {
  const { auth, body, bodyOptions, query, params, headers, responses = {} } = checkOptions(
    "endpoint",
    options,
    OPTIONS,
  );
  checkFunction("handler", handler);
  for (const [status, reply] of Object.entries(responses)) {
    if (typeof reply !== "string") checkSchema(`responses[${status}]`, reply);
  }
  const decodeBody = body && jsonDecoder(body, bodyOptions);
  const decodeParams = params && paramsDecoder(params);
  const decodeQuery = query && queryDecoder(query);
  const decodeHeaders = headers && headersDecoder(headers);

  async function handle(given: AnyContext): Promise<Response> {
    const context = ownContext(given);
    context.set(KIND_VARIABLE, "api");
    if (auth && !currentUser(context)) {
      throw new HttpError(401, "login required", { headers: { "www-authenticate": "Bearer" } });
    }
    const input = {
      context,
      params: decodeParams ? unwrap(await decodeParams(context)) : context.req.param(),
      query: decodeQuery && unwrap(await decodeQuery(context)),
      headers: decodeHeaders && unwrap(await decodeHeaders(context)),
      body: decodeBody && unwrap(await decodeBody(context.req)),
    };
    const result: ReplyResult = await handler(input as never);
    if (!(result instanceof Response) && result?.ok === false) throw result.error;
    return renderResult(result, context);
  }
  return Object.assign(handle, { endpoint: options });
}
