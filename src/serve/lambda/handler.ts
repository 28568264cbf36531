import { jsonLogger, type Logger, type Resource } from "../../core/mod.ts";
import { checkFunction, checkOptions, safeLogger } from "../../internal/mod.ts";
import { HttpError } from "../../web/mod.ts";
import { type HttpEvent, requestOf, sourceOf, unlistedPeer } from "./events.ts";
import { type LambdaResult, resultOf } from "./results.ts";

/** A handler's second argument, which is `context.env` in hono. `ipguard` reads it by itself. */
export interface LambdaBindings {
  /** The event. */
  readonly event: object;
  /** The event's `requestContext`, with the source address and what an authorizer found. */
  readonly requestContext: object;
  /** What Lambda passed after the event. */
  readonly lambdaContext?: object;
  /** The peer of a VPC Lattice event, or loopback for a load balancer's health check. */
  readonly remoteAddr?: { readonly hostname: string };
}

/** Options for {@linkcode lambdaHandler}. */
export interface LambdaOptions {
  /** Answers each request: a hono app's `fetch`, or any function like it. */
  fetch: (request: Request, bindings: LambdaBindings) => Response | Promise<Response>;
  /** Started before the first request, and before the next if that start fails. */
  container?: Pick<Required<Resource>, "start">;
  /** Told of handlers that fail. Default: JSON lines on `console.error`. */
  logger?: Logger;
}

/** What a Lambda function exports. */
export type LambdaHandler = (event: object, lambdaContext?: object) => Promise<LambdaResult>;

/**
 * Makes a Lambda handler, which tells the source of each event from its shape.
 *
 * The handler rejects with a `TypeError` for an event that is not an HTTP request.
 *
 * @example
 * ```ts
 * import { Hono } from "hono";
 * import { lambdaHandler } from "@keelson/kit/serve/lambda";
 *
 * const app = new Hono().get("/", (context) => context.text("hello"));
 * export const handler = lambdaHandler({ fetch: app.fetch });
 * ```
 */
export function lambdaHandler(options: LambdaOptions): LambdaHandler {
  const { container } = checkOptions("lambdaHandler", options, ["fetch", "container", "logger"]);
  const logger = safeLogger(options.logger ?? jsonLogger({ write: (line) => console.error(line) }));
  checkFunction("fetch", options.fetch);
  if (container !== undefined) checkFunction("container.start", container?.start);
  let started: Promise<unknown> | undefined;

  async function answer(request: Request, bindings: LambdaBindings): Promise<Response> {
    started ??= Promise.resolve(container?.start()).catch((error) => {
      started = undefined;
      throw error;
    });
    await started;
    return await options.fetch(request, bindings);
  }

  return async (event: HttpEvent, lambdaContext) => {
    const source = sourceOf(event);
    const refusal = (status: number, message: string): Promise<LambdaResult> =>
      resultOf(new HttpError(status, message).getResponse(), event, source);
    let request: Request;
    try {
      request = requestOf(event, source);
    } catch (error) {
      // Only its name: a runtime's message quotes the header that it refuses.
      logger.warn("the event is not a valid request", { error: (error as Error).name });
      return await refusal(400, "invalid request");
    }
    try {
      const hostname = unlistedPeer(request, source);
      const { requestContext = {} } = event;
      const response = await answer(request, {
        event,
        requestContext,
        lambdaContext,
        ...hostname && { remoteAddr: { hostname } },
      });
      const oneValueEach = source === "balancer" && !event.multiValueHeaders;
      if (oneValueEach && response.headers.getSetCookie().length > 1) {
        logger.warn("only one cookie was sent: turn on the target group's multi-value headers");
      }
      return await resultOf(response, event, source);
    } catch (error) {
      const path = new URL(request.url).pathname;
      logger.error("request failed", { method: request.method, path, error });
      return await refusal(500, "internal error");
    }
  };
}
