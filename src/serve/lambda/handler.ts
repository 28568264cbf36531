import { Buffer, isUtf8 } from "node:buffer";
import type { Hono } from "hono";
import { handle, type LambdaEvent } from "hono/aws-lambda";
import { jsonLogger, type Logger, type Resource } from "../../core/mod.ts";
import { checkFunction, checkOptions } from "../../internal/mod.ts";
import { HttpError } from "../../web/mod.ts";

/** A handler's second argument, which is `context.env` in hono. `ipguard` reads it by itself. */
export interface LambdaBindings {
  /** The event. */
  readonly event: object;
  /** The event's `requestContext`, with the source address and what an authorizer found. */
  readonly requestContext: object;
  /** What Lambda passed after the event. */
  readonly lambdaContext?: object;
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

/** A response, in the form that the event's source expects. */
export interface LambdaResult {
  /** The status. */
  statusCode: number;
  /** The body, as text or base64. */
  body: string;
  /** Which of the two. */
  isBase64Encoded: boolean;
  /** The headers, for an event that had one value for each. */
  headers?: Record<string, string>;
  /** The headers, for an event that had several. */
  multiValueHeaders?: Record<string, string[]>;
  /** Each `Set-Cookie`, for API Gateway v2. */
  cookies?: string[];
}

/** What a Lambda function exports. */
export type LambdaHandler = (event: object, lambdaContext?: object) => Promise<LambdaResult>;

interface HttpEvent {
  httpMethod?: string;
  requestContext?: { http?: unknown; elb?: unknown };
  multiValueHeaders?: Record<string, string[]> | null;
}

/**
 * Makes a Lambda handler, which tells the source of each event from its shape.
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
  const logger = options.logger ?? jsonLogger({ write: (line) => console.error(line) });
  checkFunction("fetch", options.fetch);
  if (container !== undefined) checkFunction("container.start", container?.start);
  let started: Promise<unknown> | undefined;

  async function answer(request: Request, bindings: LambdaBindings): Promise<[Response, Buffer]> {
    try {
      started ??= Promise.resolve(container?.start()).catch((error) => {
        started = undefined;
        throw error;
      });
      await started;
      return await withBytes(await options.fetch(request, bindings));
    } catch (error) {
      const path = new URL(request.url).pathname;
      logger.error("request failed", { method: request.method, path, error });
      return withBytes(new HttpError(500, "internal error").getResponse());
    }
  }

  return async (input, lambdaContext) => {
    const event = prepare(input);
    let bytes: Buffer | undefined;
    async function fetch(request: Request, bindings: LambdaBindings): Promise<Response> {
      const [response, body] = await answer(request, bindings);
      const oneValueEach = event.requestContext?.elb && !event.multiValueHeaders;
      if (oneValueEach && response.headers.getSetCookie().length > 1) {
        logger.warn("only one cookie was sent: turn on the target group's multi-value headers");
      }
      bytes = body;
      // A new one, because the adapter edits the headers, and those from fetch() are frozen.
      return new Response(body.length > 0 ? body as BodyInit : null, response);
    }
    const adapted = handle({ fetch } as unknown as Hono);
    const result = await adapted(event as LambdaEvent, lambdaContext as never) as LambdaResult;
    // The adapter goes by the content type, and would spoil Latin-1 text and untyped bytes.
    if (result.isBase64Encoded || bytes === undefined || isUtf8(bytes)) return result;
    return { ...result, body: bytes.toString("base64"), isBase64Encoded: true };
  };
}

async function withBytes(response: Response): Promise<[Response, Buffer]> {
  return [response, Buffer.from(await response.arrayBuffer())];
}

function prepare(event: HttpEvent): HttpEvent {
  if (typeof event?.httpMethod !== "string" && event?.requestContext?.http === undefined) {
    throw new TypeError("The event is not from API Gateway, a function URL or a load balancer");
  }
  if (!event.requestContext?.elb || !event.multiValueHeaders) return event;
  // The adapter joins repeated headers with semicolons, which is right only for cookies.
  const joined = Object.entries(event.multiValueHeaders).map((
    [name, values],
  ) => [name, name.toLowerCase() === "cookie" ? values : [values.join(", ")]]);
  return { ...event, multiValueHeaders: Object.fromEntries(joined) };
}
