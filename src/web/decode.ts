import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Failure, failure, type Result, success } from "../core/mod.ts";
import {
  type AnyHonoRequest,
  checkBoolean,
  checkInteger,
  checkOptions,
  checkSchema,
  type FieldProblem,
  fieldProblems,
  withoutQuotedValue,
} from "../internal/mod.ts";
import { badRequest } from "./failures.ts";
import { HttpError } from "./http-error.ts";
import { checkMediaType, parseJson, readText } from "./read-json.ts";
import { keepsEveryField, strictly, unknownFields } from "./unknown-fields.ts";

/** Options for {@linkcode decodeJson} and {@linkcode jsonDecoder}. */
export interface DecodeJsonOptions {
  /** The largest body, in bytes. Default: 1,048,576. */
  maxBytes?: number;
  /** The most levels of objects and arrays, up to 1,000. Default: 64. */
  maxDepth?: number;
  /** Leaves unknown fields to the schema, which may drop or keep them. Default: `false`. */
  allowUnknown?: boolean;
  /** Refuses a request with no `Content-Type`, which any web page can send. Default: `false`. */
  requireContentType?: boolean;
}

/** Reads and checks one request's body. Give it `context.req` to share the body with other code. */
export type JsonDecoder<Value> = (
  request: Request | AnyHonoRequest,
) => Promise<Result<Value, HttpError>>;

// These keep the answer small, however large and wrong the request was.
const MAX_PROBLEMS = 50;
const MAX_PROBLEM_LENGTH = 200;

/**
 * Reads a JSON body and checks it against a schema. A request that is at fault gives a failure of
 * status 400, 413 or 415, which a handler can return as it is.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Hono } from "hono";
 * import { z } from "zod";
 * import { adapt, created, decodeJson } from "@keelson/kit/web";
 *
 * const NewUser = z.object({ name: z.string() });
 * const app = new Hono().post("/users", adapt(async ({ request }) => {
 *   const user = await decodeJson(request, NewUser);
 *   return user.ok ? created(user.value) : user;
 * }));
 *
 * const response = await app.request("/users", {
 *   method: "POST",
 *   headers: { "content-type": "application/json" },
 *   body: '{"name":"Ana","admin":true}',
 * });
 * assertEquals((await response.json()).details, [{ path: "admin", message: "unknown field" }]);
 * ```
 */
export function decodeJson<Schema extends StandardSchemaV1>(
  request: Request | AnyHonoRequest,
  schema: Schema,
  options?: DecodeJsonOptions,
): Promise<Result<StandardSchemaV1.InferOutput<Schema>, HttpError>> {
  return jsonDecoder(schema, options)(request);
}

/** {@linkcode decodeJson} for one schema, with its options checked now and not at each request. */
export function jsonDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
  options: DecodeJsonOptions = {},
): JsonDecoder<StandardSchemaV1.InferOutput<Schema>> {
  checkSchema("schema", schema);
  const { maxBytes, maxDepth, allowUnknown, requireContentType } = settingsOf(options);
  const standard = (allowUnknown ? schema : strictly(schema))["~standard"];

  return async (request) => {
    let input: unknown;
    try {
      const { headers } = "raw" in request ? request.raw : request;
      checkMediaType(headers.get("content-type"), requireContentType);
      input = parseJson(await readText(request, maxBytes), maxDepth);
    } catch (error) {
      if (error instanceof HttpError) return failure(error);
      throw error;
    }

    const pending = standard.validate(input);
    const checked = "then" in pending ? await pending : pending;
    if (checked.issues) return invalid(checked.issues);
    if (allowUnknown || keepsEveryField(input, checked.value)) return success(checked.value);
    const paths = await unknownFields(schema, input, checked.value);
    return paths.length === 0 ? success(checked.value) : unknown(paths);
  };
}

function settingsOf(options: DecodeJsonOptions): Required<DecodeJsonOptions> {
  checkOptions("decodeJson", options, [
    "maxBytes",
    "maxDepth",
    "allowUnknown",
    "requireContentType",
  ]);
  return {
    maxBytes: checkInteger("maxBytes", options.maxBytes ?? 1_048_576, { min: 1 }),
    maxDepth: checkInteger("maxDepth", options.maxDepth ?? 64, { min: 1, max: 1000 }),
    allowUnknown: checkBoolean("allowUnknown", options.allowUnknown ?? false),
    requireContentType: checkBoolean("requireContentType", options.requireContentType ?? false),
  };
}

function shorten(text: string): string {
  return text.length > MAX_PROBLEM_LENGTH ? `${text.slice(0, MAX_PROBLEM_LENGTH)}…` : text;
}

function invalid(issues: readonly StandardSchemaV1.Issue[]): Failure<HttpError> {
  const problems = fieldProblems(Array.from(issues).slice(0, MAX_PROBLEMS));
  const details = problems.map(({ path, message }) => ({
    path: shorten(path),
    message: shorten(withoutQuotedValue(message)),
  }));
  return refusal("invalid", details, issues.length);
}

function unknown(paths: readonly string[]): Failure<HttpError> {
  const details = paths.slice(0, MAX_PROBLEMS)
    .map((path) => ({ path: shorten(path), message: "unknown field" }));
  return refusal("unknown", details, paths.length);
}

function refusal(kind: string, details: FieldProblem[], count: number): Failure<HttpError> {
  const subject = details[0]?.path ? `field "${details[0].path}"` : "request body";
  const more = count > 1 ? ` (and ${count - 1} more)` : "";
  return badRequest(`${kind} ${subject}${more}`, { details });
}
