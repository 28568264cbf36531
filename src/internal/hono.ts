// hono's types by their shape. Its classes have private members, so to the compiler a `Context` of
// one copy of hono is no `Context` of another, and an application from JSR often has two.
// deno-lint-ignore-file no-explicit-any
import type { Context, Env, MiddlewareHandler } from "hono";

/** `context.req`, from any copy or major version of hono. */
export interface AnyHonoRequest {
  /** The request itself. */
  readonly raw: Request;
  /** Its method. */
  readonly method: string;
  /** Its path. */
  readonly path: string;
  /** Its whole URL. */
  readonly url: string;
  /** The place of the running handler among those that matched. */
  readonly routeIndex: number;
  /** What has been read of the body. */
  readonly bodyCache: Record<string, any>;
  /** Reads a header. */
  header(name: string): string | undefined;
  /** Reads the body, and keeps it for the next reader. */
  arrayBuffer(): Promise<ArrayBuffer>;
  /** The same, as bytes. */
  bytes(): Promise<Uint8Array>;
}

/** A request's context, from any copy or major version of hono. */
export interface AnyContext {
  /** The request. */
  readonly req: AnyHonoRequest;
  /** What the runtime passed after the request. */
  readonly env: any;
  /** The response so far. */
  readonly res: Response;
  /** Reads a variable. */
  get(key: any): any;
  /** Sets a variable. */
  set(key: any, value: any): void;
}

/** Middleware that an app of any copy of hono takes. */
export type AnyMiddleware<AppEnv extends Env = any> =
  & ((context: AnyContext, next: () => Promise<void>) => Promise<Response | void>)
  & MiddlewareHandler<AppEnv>;

/** A handler that an app of any copy of hono takes. */
export type AnyHandler<AppEnv extends Env = any, Answer = Response> =
  & ((context: AnyContext) => Promise<Answer>)
  & ((context: Context<AppEnv>) => Promise<Answer>);

/** An app of any copy or major version of hono. */
export interface AnyApp {
  /** What has been added to it. */
  routes: { basePath: string; method: string; path: string; handler: any }[];
  /** Adds middleware. */
  use(...args: any[]): unknown;
  /** Sets the handler of errors. */
  onError(handler: any): unknown;
  /** Sets the handler of unknown paths. */
  notFound(handler: any): unknown;
}

/**
 * A function whose `context` is annotated with the application's own `Context`. Methods compare
 * parameters both ways, and two unlike overloads leave an unannotated one to be inferred elsewhere.
 */
export type AnnotatedCallback<Before extends unknown[], Result> = {
  call(...args: [...Before, AnyContext]): Result;
  call<_>(...args: [...Before, AnyContext]): Result;
}["call"];

/** A user's function that is given the context, after the arguments in `Before`. */
export type ContextCallback<Result, Before extends unknown[] = [], AppEnv extends Env = any> =
  | ((...args: [...Before, context: Context<AppEnv>]) => Result)
  | AnnotatedCallback<Before, Result>;

/** All of a context's members, which every copy has at run time. */
export function ownContext<AppEnv extends Env = any>(context: AnyContext): Context<AppEnv> {
  return context as Context<AppEnv>;
}

/** Types `middleware` so that any copy of hono takes it. */
export function anyMiddleware<AppEnv extends Env = any>(
  middleware: MiddlewareHandler<AppEnv>,
): AnyMiddleware<AppEnv> {
  return middleware as AnyMiddleware<AppEnv>;
}
