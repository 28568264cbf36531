import type { StandardSchemaV1 } from "@standard-schema/spec";
import { currentUser } from "../../auth/mod.ts";
import {
  type AnyContext,
  type AnyHandler,
  checkFunction,
  checkOptions,
  checkSchema,
  KIND_VARIABLE,
  ownContext,
} from "../../internal/mod.ts";
import { formBinder } from "../../views/mod.ts";
import {
  HttpError,
  jsonDecoder,
  renderResult,
  type ReplyResult,
  type RequestInput,
} from "../../web/mod.ts";

/** What an endpoint takes and gives. The same schemas check requests and describe them. */
export interface EndpointOptions<Body = unknown, Query = unknown> {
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
  /** The query, whose numbers, booleans and lists are read as in a form. */
  query?: StandardSchemaV1<unknown, Query>;
  /** For each status, the schema of its body or a line about it. Replies are not checked. */
  responses?: Readonly<Record<number, StandardSchemaV1 | string>>;
}

/** What an endpoint's function is given. */
export interface EndpointInput<Body, Query> extends Pick<RequestInput, "context" | "params"> {
  /** The checked body. */
  readonly body: Body;
  /** The checked query. */
  readonly query: Query;
}

/**
 * A JSON handler that `openApi` can describe. What it throws goes to the app's error handler.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Hono } from "hono";
 * import { z } from "zod";
 * import { endpoint } from "@keelson/kit/app";
 * import { ok } from "@keelson/kit/web";
 *
 * const query = z.object({ n: z.number() });
 * const app = new Hono().get("/double", endpoint({ query }, ({ query }) => ok(query.n * 2)));
 * assertEquals(await (await app.request("/double?n=21")).json(), 42);
 * ```
 */
export function endpoint<Body = undefined, Query = undefined>(
  options: EndpointOptions<Body, Query>,
  handler: (input: EndpointInput<Body, Query>) => ReplyResult | Promise<ReplyResult>,
): AnyHandler {
  const known = ["summary", "description", "tags", "auth", "body", "query", "responses"] as const;
  const { auth, responses = {} } = checkOptions("endpoint", options, known);
  checkFunction("handler", handler);
  for (const [status, reply] of Object.entries(responses)) {
    if (typeof reply !== "string") checkSchema(`responses[${status}]`, reply);
  }
  const decodeBody = options.body && jsonDecoder(options.body);
  const bindQuery = options.query && formBinder(options.query);

  async function handle(given: AnyContext): Promise<Response> {
    const context = ownContext(given);
    context.set(KIND_VARIABLE, "api");
    if (auth && !currentUser(context)) {
      throw new HttpError(401, "login required", { headers: { "www-authenticate": "Bearer" } });
    }
    const query = await bindQuery?.(new URL(context.req.url).searchParams);
    if (query && !query.ok) {
      throw new HttpError(400, "the query is not valid", { details: query.form.problems });
    }
    const body = await decodeBody?.(context.req);
    if (body && !body.ok) throw body.error;
    const input = { context, params: context.req.param(), body: body?.value, query: query?.value };
    const result = await handler(input as EndpointInput<Body, Query>);
    if (!(result instanceof Response) && result?.ok === false) throw result.error;
    return renderResult(result, context);
  }
  return Object.assign(handle, { endpoint: options });
}
