import { type Result, type Success, success } from "../core/mod.ts";
import { checkInteger, checkOneOf, checkOptions, checkText, mustBe } from "../internal/mod.ts";

/** A response as plain data, which a test can look at with no server. */
export interface Reply<Body = unknown> {
  /** From 200 to 599. */
  readonly status: number;
  /** What to send. `undefined` sends no body. */
  readonly body: Body;
  /** More headers. */
  readonly headers?: HeadersInit;
  /** How the body is written. Default: `"json"`. */
  readonly format?: "json" | "text";
}

/** What a handler gives back: a reply, a failure, or a `Response` that is sent as it is. */
export type ReplyResult = Result<Reply, unknown> | Response;

/**
 * Tells the compiler a result's status, or that it is `"text"`. No such member exists. As it is
 * optional, one variable can hold results of any status, and yet a union keeps them apart.
 */
export type SentAs<Mark extends number | "text"> = number extends Mark ? unknown
  : { readonly [Key in `~${Mark}`]?: true };

/** Options for the helpers that make a {@linkcode Reply}. */
export interface ReplyOptions {
  /** More headers. A JSON body always sets its own `Content-Type`. */
  headers?: HeadersInit;
}

function reply<Body>(status: number, body: Body, options?: ReplyOptions): Reply<Body> {
  if (options === undefined) return { status, body };
  return { status, body, headers: checkOptions("A reply", options, ["headers"]).headers };
}

/** Refuses a status that no response can have, or that cannot have this body. */
export function checkStatus(status: number, body: unknown): number {
  checkInteger("status", status, { min: 200, max: 599 });
  if (body !== undefined && (status === 204 || status === 205 || status === 304)) {
    throw new RangeError(`A reply with status ${status} cannot have a body`);
  }
  return status;
}

/** A 200 reply with a JSON body. */
export function ok<Body>(body: Body, options?: ReplyOptions): Success<Reply<Body>> & SentAs<200> {
  return success(reply(200, body, options));
}

/** A 201 reply with a JSON body. */
export function created<Body>(
  body: Body,
  options?: ReplyOptions,
): Success<Reply<Body>> & SentAs<201> {
  return success(reply(201, body, options));
}

/** A 204 reply. */
export function noContent(options?: ReplyOptions): Success<Reply<undefined>> & SentAs<204> {
  return success(reply(204, undefined, options));
}

/** A reply with any status and a JSON body. */
export function jsonReply<Body, Status extends number = number>(
  status: Status,
  body: Body,
  options?: ReplyOptions,
): Success<Reply<Body>> & SentAs<Status> {
  return success(reply(checkStatus(status, body), body, options)) as never;
}

/** A reply with any status and a body of text: `text/plain`, unless the headers name a type. */
export function textReply<Status extends number = number>(
  status: Status,
  text: string,
  options?: ReplyOptions,
): Success<Reply<string>> & SentAs<Status> & SentAs<"text"> {
  if (typeof text !== "string") throw new TypeError(mustBe("text", "a string", text));
  return success({ ...reply(checkStatus(status, text), text, options), format: "text" }) as never;
}

/** A redirect. Characters that a URL cannot hold, line breaks among them, are percent-encoded. */
export function redirectTo(
  location: string | URL,
  status: 301 | 302 | 303 | 307 | 308 = 302,
): Success<Reply<undefined>> & SentAs<301 | 302 | 303 | 307 | 308> {
  checkOneOf("status", status, [301, 302, 303, 307, 308]);
  const target = checkText("location", location instanceof URL ? location.href : location);
  const headers = { location: target.toWellFormed().replace(/[^!-~]+/g, encodeURIComponent) };
  return success({ status, body: undefined, headers });
}
