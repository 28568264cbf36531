// Types alone: what hono's RPC client learns of a handler.
// deno-lint-ignore-file no-explicit-any
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Context, Env, TypedResponse } from "hono";
import type {
  ClientErrorStatusCode,
  ServerErrorStatusCode,
  StatusCode,
} from "hono/utils/http-status";
import type { JSONParsed } from "hono/utils/types";
import type { Failure } from "../core/mod.ts";
import type { AnyContext } from "../internal/mod.ts";
import type { HttpError, HttpErrorBody } from "./http-error.ts";
import type { ReplyResult, SentAs } from "./replies.ts";

/** A failure of a known status. */
export type HttpFailure<Status extends number> = Failure<HttpError> & SentAs<Status>;

/** The statuses that a result is marked with, or else `Otherwise`. */
export type StatusOf<Result, Otherwise> =
  (keyof Result extends infer Key
    ? Key extends `~${infer Status extends StatusCode}` ? Status : never
    : never) extends infer Status ? ([Status] extends [never] ? Otherwise : Status) & StatusCode
    : never;

/** The statuses of errors. */
export type ErrorStatus = ClientErrorStatusCode | ServerErrorStatusCode;

/** The response to a result, as hono types one. */
export type ResponseTo<Result> = ReplyResult extends Result ? Response
  : Result extends Response ? Result
  : Result extends { ok: true; value: { body: infer Body } } ?
      & Response
      & (
        "~text" extends keyof Result ? TypedResponse<string, StatusOf<Result, StatusCode>, "text">
          : [Body] extends [undefined] ? TypedResponse<null, StatusOf<Result, StatusCode>, "body">
          : TypedResponse<
            JSONParsed<Body>,
            StatusOf<Result, Exclude<StatusCode, ErrorStatus>>,
            "json"
          >
      )
  : Response & TypedResponse<HttpErrorBody, StatusOf<Result, ErrorStatus>, "json">;

/** What a client may write for a value that travels as text. `Plain` may be given as it is. */
export type AsText<Value, Plain = never> = unknown extends Value ? string | Plain
  : Value extends string | undefined ? Value
  : Value extends readonly (infer Item)[]
    ? [Plain] extends [never] ? string : AsText<Item, Plain> | AsText<Item, Plain>[]
  : string | Extract<Value, Plain>;

/** What a client passes for one part of a request that `Schema` checks. */
export type ClientInput<Part, Schema, Optional = false> = Schema extends
  StandardSchemaV1<infer Input, unknown>
  ? Part extends "body" ? true extends Optional ? { json?: Input } : { json: Input }
  : Part extends "params"
    ? { param: { [Key in keyof Input]: AsText<Input[Key]> } & Record<string, string | undefined> }
  : (Part extends "query"
    ? { query: { [Key in keyof Input]: AsText<Input[Key], number | boolean> } }
    : { header: { [Key in keyof Input]: AsText<Input[Key]> } }) extends infer Fields
    ? object extends Input ? Partial<Fields> : Fields
  : never
  : unknown;

/** The context of a route that takes `Input`. */
export type RouteContext<AppEnv extends Env, Input> = Context<
  AppEnv,
  any,
  unknown extends Input ? object : { in: Input & object }
>;

/** A handler that an app of any copy of hono takes, typed for the RPC client. */
export type RouteHandler<AppEnv extends Env, Input, Result> =
  & ((context: AnyContext) => Promise<ResponseTo<Result>>)
  & ((context: RouteContext<AppEnv, Input>) => Promise<ResponseTo<Result>>);

/** A handler's input, as the third type argument of hono's `Handler`. For another copy of hono. */
export type RouteInput<Handler> = Handler extends
  (context: Context<any, any, infer Input>, next: any) => unknown ? Input
  : never;
