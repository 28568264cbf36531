import type { Context, Env } from "hono";
import { type AnyContext, checkFunction, noteIfServed, ownContext } from "../internal/mod.ts";
import { checkRenderOptions, type HandlerOptions } from "./errors.ts";
import { renderError, renderResult } from "./render.ts";
import type { ReplyResult } from "./replies.ts";
import type { RouteHandler } from "./rpc.ts";

/** What a handler is given. Each part is worked out when it is first read. */
export class RequestInput<AppEnv extends Env = Env> {
  /** hono's context, for bindings, variables and cookies. */
  readonly context: Context<AppEnv>;
  #params: Record<string, string> | undefined;
  #query: Record<string, string> | undefined;

  /** Wraps a hono context. */
  constructor(context: AnyContext) {
    this.context = ownContext(context);
    noteIfServed(this.context);
  }

  /** The request. */
  get request(): Request {
    return this.context.req.raw;
  }

  /** The route's path parameters, decoded. */
  get params(): Readonly<Record<string, string>> {
    return this.#params ??= this.context.req.param() as Record<string, string>;
  }

  /** The first value of each query parameter, decoded. */
  get query(): Readonly<Record<string, string | undefined>> {
    return this.#query ??= this.context.req.query();
  }

  /** Aborts when the client goes away. */
  get signal(): AbortSignal {
    return this.context.req.raw.signal;
  }
}

/** A function from a request to a result. */
export type ReplyHandler<AppEnv extends Env = Env, Result = ReplyResult> = (
  input: RequestInput<AppEnv>,
) => Result | Promise<Result>;

/**
 * Turns a function that returns a result into a hono handler.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { adapt, notFound, ok } from "@keelson/kit/web";
 *
 * const names = new Map([["1", "Ana"]]);
 * const app = new Hono().get("/users/:id", adapt(({ params }) => {
 *   const name = names.get(params.id);
 *   return name ? ok({ name }) : notFound("no such user");
 * }));
 *
 * assert.deepEqual(await (await app.request("/users/1")).json(), { name: "Ana" });
 * assert.deepEqual((await app.request("/users/2")).status, 404);
 * ```
 */
export function adapt<AppEnv extends Env = Env, Result extends ReplyResult = ReplyResult>(
  handler: ReplyHandler<AppEnv, Result>,
  options: HandlerOptions = {},
): RouteHandler<AppEnv, unknown, Result> {
  checkFunction("handler", handler);
  checkRenderOptions("adapt", options, ["rethrow"]);
  return async function adapted(context: AnyContext) {
    let result: ReplyResult;
    try {
      result = await handler(new RequestInput<AppEnv>(context));
    } catch (error) {
      return renderError(error, context, options);
    }
    return renderResult(result, context, options);
  } as RouteHandler<AppEnv, unknown, Result>;
}

/** A path parameter, or `undefined` if the route has none of that name or it is empty. */
export function pathParam(params: RequestInput["params"], name: string): string | undefined {
  return Object.hasOwn(params, name) && params[name] !== "" ? params[name] : undefined;
}
