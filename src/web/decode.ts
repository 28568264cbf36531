import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Failure, failure, type Result, success } from "../core/mod.ts";
import {
  type AnyContext,
  type AnyHonoRequest,
  checkBoolean,
  checkInteger,
  checkOptions,
  checkSchema,
  checkText,
  mustBe,
} from "../internal/mod.ts";
import { badRequest } from "./failures.ts";
import { HttpError } from "./http-error.ts";
import { detailsOf } from "./problems.ts";
import { DEFAULT_MAX_BYTES, readBody } from "./read-body.ts";
import { checkMediaType, decodeUtf8, parseJson } from "./read-json.ts";
import { keepsEveryField, strictly, unknownFields } from "./unknown-fields.ts";

/** Options for {@linkcode decodeJson} and {@linkcode jsonDecoder}. */
export interface DecodeJsonOptions<Optional extends boolean = false> {
  /** The largest body, in bytes. Default: 1,048,576. */
  maxBytes?: number;
  /** The most levels of objects and arrays, up to 1,000. Default: 64. */
  maxDepth?: number;
  /** Leaves unknown fields to the schema, which may drop or keep them. Default: `false`. */
  allowUnknown?: boolean;
  /** Refuses a request with no `Content-Type`, which any web page can send. Default: `false`. */
  requireContentType?: boolean;
  /** Gives `undefined` for an empty body, in place of a 400. Default: `false`. */
  optional?: Optional;
  /** More media types to read as JSON, such as `"application/csp-report"`. */
  contentTypes?: readonly string[];
}

/** Reads and checks one request's body. Give it `context.req` to share the body with other code. */
export type JsonDecoder<Value> = (
  request: Request | AnyHonoRequest,
) => Promise<Result<Value, HttpError>>;

/** A part of a request that is made of named texts. */
export type InputPart = "query" | "params" | "headers";

/** Reads and checks one part of a request. `@keelson/kit/web/input` makes them. */
export interface InputDecoder<
  Part extends InputPart = InputPart,
  Schema extends StandardSchemaV1 = StandardSchemaV1,
> {
  /** Gives the schema's output, or a failure that a handler can return as it is. */
  (context: AnyContext): Promise<Result<StandardSchemaV1.InferOutput<Schema>, HttpError>>;
  /** The part that it reads. */
  readonly part: Part;
  /** What it checks that part with. */
  readonly schema: Schema;
}

/**
 * Reads a JSON body and checks it against a schema. A request that is at fault gives a failure of
 * status 400, 413 or 415, which a handler can return as it is.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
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
 * assert.deepEqual((await response.json()).details, [{ path: "admin", message: "unknown field" }]);
 * ```
 */
export function decodeJson<Schema extends StandardSchemaV1>(
  request: Request | AnyHonoRequest,
  schema: Schema,
  options?: DecodeJsonOptions,
): Promise<Result<StandardSchemaV1.InferOutput<Schema>, HttpError>>;
/** Decodes a body that may be `optional`. */
export function decodeJson<Schema extends StandardSchemaV1>(
  request: Request | AnyHonoRequest,
  schema: Schema,
  options?: DecodeJsonOptions<boolean>,
): Promise<Result<StandardSchemaV1.InferOutput<Schema> | undefined, HttpError>>;
export function decodeJson(
  request: Request | AnyHonoRequest,
  schema: StandardSchemaV1,
  options?: DecodeJsonOptions<boolean>,
): Promise<Result<unknown, HttpError>> {
  return jsonDecoder(schema, options)(request);
}

/** {@linkcode decodeJson} for one schema, with its options checked now and not at each request. */
export function jsonDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
  options?: DecodeJsonOptions,
): JsonDecoder<StandardSchemaV1.InferOutput<Schema>>;
/** The same, for a body that may be `optional`. */
export function jsonDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
  options?: DecodeJsonOptions<boolean>,
): JsonDecoder<StandardSchemaV1.InferOutput<Schema> | undefined>;
export function jsonDecoder(
  schema: StandardSchemaV1,
  options: DecodeJsonOptions<boolean> = {},
): JsonDecoder<unknown> {
  checkSchema("schema", schema);
  const { maxBytes, maxDepth, allowUnknown, requireContentType, optional, contentTypes } =
    settingsOf(options);
  const standard = (allowUnknown ? schema : strictly(schema))["~standard"];

  return async (request) => {
    let readings: unknown[];
    try {
      const { headers } = "raw" in request ? request.raw : request;
      // A client that sends no body may name any type, so an optional one is read first.
      if (!optional) checkMediaType(headers, requireContentType, contentTypes);
      const bytes = await readBody(request, maxBytes);
      if (optional && (bytes.length > 0 || requireContentType)) {
        checkMediaType(headers, requireContentType, contentTypes);
      }
      if (optional && bytes.length === 0) return success(undefined);
      readings = parseJson(decodeUtf8(bytes, headers), maxDepth);
    } catch (error) {
      if (error instanceof HttpError) return failure(error);
      throw error;
    }

    let input = readings[0];
    const pending = standard.validate(input);
    let checked = "then" in pending ? await pending : pending;
    if (checked.issues && readings.length > 1) {
      checked = await standard.validate(input = readings[1]);
    }
    if (checked.issues) return refusal("invalid", checked.issues);
    if (allowUnknown || keepsEveryField(input, checked.value)) return success(checked.value);
    const paths = await unknownFields(schema, input, checked.value);
    if (paths.length === 0) return success(checked.value);
    return refusal("unknown", paths.map((path) => ({ path: [path], message: "unknown field" })));
  };
}

function settingsOf(options: DecodeJsonOptions<boolean>): Required<DecodeJsonOptions<boolean>> {
  const { contentTypes = [] } = checkOptions("decodeJson", options, [
    "maxBytes",
    "maxDepth",
    "allowUnknown",
    "requireContentType",
    "optional",
    "contentTypes",
  ]);
  if (!Array.isArray(contentTypes)) {
    throw new TypeError(mustBe("contentTypes", "an array", contentTypes));
  }
  return {
    maxBytes: checkInteger("maxBytes", options.maxBytes ?? DEFAULT_MAX_BYTES, { min: 1 }),
    maxDepth: checkInteger("maxDepth", options.maxDepth ?? 64, { min: 1, max: 1000 }),
    allowUnknown: checkBoolean("allowUnknown", options.allowUnknown ?? false),
    requireContentType: checkBoolean("requireContentType", options.requireContentType ?? false),
    optional: checkBoolean("optional", options.optional ?? false),
    contentTypes: contentTypes.map((type) => checkText("contentTypes", type).toLowerCase()),
  };
}

function refusal(kind: string, issues: readonly StandardSchemaV1.Issue[]): Failure<HttpError> {
  const details = detailsOf(issues);
  const subject = details[0]?.path ? `field "${details[0].path}"` : "request body";
  const more = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
  return badRequest(`${kind} ${subject}${more}`, { details });
}
