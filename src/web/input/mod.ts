/**
 * Checks a request's query, path parameters and headers with a schema. Numbers, booleans and lists
 * are read as such where the schema describes itself, as zod's and arktype's do.
 *
 * @module
 */
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { InputDecoder } from "../decode.ts";
import { inputDecoder } from "./decoder.ts";

/**
 * Checks the query. One that does not fit gives a failure of status 400.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Hono } from "hono";
 * import { z } from "zod";
 * import { adapt, ok } from "@keelson/kit/web";
 * import { queryDecoder } from "@keelson/kit/web/input";
 *
 * const decodeQuery = queryDecoder(z.object({ page: z.number().default(1) }));
 * const app = new Hono().get("/", adapt(async ({ context }) => {
 *   const query = await decodeQuery(context);
 *   return query.ok ? ok(query.value) : query;
 * }));
 * assert.deepEqual(await (await app.request("/?page=2")).json(), { page: 2 });
 * ```
 */
export function queryDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
): InputDecoder<"query", Schema> {
  return inputDecoder("query", schema);
}

/** Checks the path's parameters. A path that does not fit names nothing, and gives a 404. */
export function paramsDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
): InputDecoder<"params", Schema> {
  return inputDecoder("params", schema);
}

/** Checks the headers, whose names it takes in any case. Bad ones give a failure of status 400. */
export function headersDecoder<Schema extends StandardSchemaV1>(
  schema: Schema,
): InputDecoder<"headers", Schema> {
  return inputDecoder("headers", schema);
}
