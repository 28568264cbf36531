import type { StandardSchemaV1 } from "@standard-schema/spec";
import { jsonSchemaOf } from "../../internal/mod.ts";
import type { EndpointOptions } from "./endpoint.ts";

type Json = Record<string, unknown>;

const SCHEMAS = "#/components/schemas";

export const ERROR_SCHEMA: Json = {
  type: "object",
  properties: { error: { type: "string" }, code: { type: "string" }, details: {} },
  required: ["error", "code"],
};

function rebased(value: unknown, base: string): unknown {
  if (Array.isArray(value)) return value.map((item) => rebased(item, base));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => {
      const isLocal = key === "$ref" && typeof inner === "string" && inner.startsWith("#");
      return [key, isLocal ? base + inner.slice(1) : rebased(inner, base)];
    }),
  );
}

const asJson = (schema: unknown): Json => ({ "application/json": { schema } });

/** Describes one operation, and adds the schemas that refer to themselves to `components`. */
export class OperationWriter {
  readonly #id: string;
  readonly #components: Json;

  constructor(id: string, components: Json) {
    this.#id = id;
    this.#components = components;
  }

  write(options: EndpointOptions, pathParameters: Json[]): Json {
    const { summary, description, tags, auth, body, query } = options;
    const responses = {
      ...(body || query) && { 400: "The request is not valid" },
      ...auth && { 401: "A login is required" },
      ...options.responses,
    };
    const replies = Object.entries(responses).map(([status, reply]) => {
      return [status, this.#response(status, reply)];
    });
    const succeeds = replies.some(([status]) => Number(status) < 400);
    return {
      operationId: this.#id,
      summary,
      description,
      tags,
      security: auth ? [{ bearer: [] }] : undefined,
      parameters: [...pathParameters, ...query ? this.#queryParameters(query) : []],
      requestBody: body && { required: true, content: asJson(this.#schema(body, "input", "body")) },
      responses: {
        ...!succeeds && { "2XX": { description: "Success" } },
        ...Object.fromEntries(replies),
        default: this.#response("500", "An error"),
      },
    };
  }

  #response(status: string, reply: StandardSchemaV1 | string): Json {
    const isError = Number(status) >= 400;
    if (typeof reply === "string") {
      return {
        description: reply,
        content: isError ? asJson({ $ref: `${SCHEMAS}/Error` }) : undefined,
      };
    }
    const schema = this.#schema(reply, "output", status);
    return {
      description: schema.description ?? (isError ? "An error" : "Success"),
      content: asJson(schema),
    };
  }

  #queryParameters(query: StandardSchemaV1): Json[] {
    const { properties = {}, required = [] } = this.#schema(query, "input", "query") as {
      properties?: Record<string, Json>;
      required?: string[];
    };
    return Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      // An absent boolean reads as false, and an absent list as empty.
      required: required.includes(name) && schema.type !== "boolean" && schema.type !== "array",
      schema,
    }));
  }

  #schema(schema: StandardSchemaV1, side: "input" | "output", part: string): Json {
    const described = jsonSchemaOf(schema, side);
    if (!described) {
      throw new TypeError(
        `The schema of ${this.#id} (${part}) cannot describe itself. ` +
          "zod and arktype can, and valibot with toStandardJsonSchema.",
      );
    }
    const { $schema: _, ...own } = described;
    if (!JSON.stringify(own).includes('"$ref":"#')) return own;
    // Its references start from its own root, so it needs an address in the document.
    const name = `${this.#id}-${part}`;
    const { $defs: _defs, ...inline } = this.#components[name] = rebased(
      own,
      `${SCHEMAS}/${name}`,
    ) as Json;
    return inline;
  }
}
