/**
 * JSON handlers for hono that return values: replies, errors of one shape, and strict decoding of
 * bodies by any Standard Schema.
 *
 * @module
 */
export { adapt, pathParam, type ReplyHandler, RequestInput } from "./adapt.ts";
export { type ChainStep, chainSteps } from "./chain.ts";
export {
  decodeJson,
  type DecodeJsonOptions,
  type InputDecoder,
  type InputPart,
  type JsonDecoder,
  jsonDecoder,
} from "./decode.ts";
export type { HandlerOptions, RenderOptions } from "./errors.ts";
export {
  badRequest,
  conflict,
  forbidden,
  notFound,
  statusError,
  tooManyRequests,
  type TooManyRequestsOptions,
  unauthorized,
} from "./failures.ts";
export { HttpError, type HttpErrorBody, type HttpErrorOptions } from "./http-error.ts";
export { readBody } from "./read-body.ts";
export { installJsonErrors, jsonErrors, renderError, renderResult } from "./render.ts";
export {
  created,
  jsonReply,
  noContent,
  ok,
  redirectTo,
  type Reply,
  type ReplyOptions,
  type ReplyResult,
  type SentAs,
  textReply,
} from "./replies.ts";
export type {
  AsText,
  ClientInput,
  ErrorStatus,
  HttpFailure,
  ResponseTo,
  RouteContext,
  RouteHandler,
  RouteInput,
  StatusOf,
} from "./rpc.ts";
