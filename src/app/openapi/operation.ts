import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { InputPart } from "../../web/mod.ts";
import type { Components, Json } from "./components.ts";
import type { EndpointOptions } from "./endpoint.ts";

/** What the handlers of one route say of it. Several may check the same part. */
export interface Operation extends Omit<EndpointOptions, InputPart> {
  inputs: { part: InputPart; schema: StandardSchemaV1 }[];
}

interface Parameter {
  name: string;
  in: string;
  required: boolean;
  schema: Json;
}

const PLACES = { params: "path", query: "query", headers: "header" };

/** Describes one operation. */
export class OperationWriter {
  readonly #id: string;
  readonly #components: Components;
  readonly #errorType: string;

  constructor(id: string, components: Components, errorType: string) {
    this.#id = id;
    this.#components = components;
    this.#errorType = errorType;
  }

  write(operation: Operation, pathParameters: Parameter[]): Json {
    const { summary, description, tags, auth, body, bodyOptions, inputs } = operation;
    const checksPath = inputs.map(({ part }) => part === "params");
    const responses = {
      ...(body || checksPath.includes(false)) && { 400: "The request is not valid" },
      ...auth && { 401: "A login is required" },
      ...checksPath.includes(true) && { 404: "The path is not valid" },
      ...operation.responses,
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
      parameters: this.#parameters(inputs, pathParameters),
      requestBody: body && this.#body(body, bodyOptions),
      responses: {
        ...!succeeds && { "2XX": { description: "Success" } },
        ...Object.fromEntries(replies),
        default: this.#response("500", "An error"),
      },
    };
  }

  #body(body: StandardSchemaV1, options: Operation["bodyOptions"] = {}): Json {
    const schema = this.#components.describe(body, "input", `${this.#id}-body`);
    const types = ["application/json", ...options.contentTypes ?? []];
    const content = Object.fromEntries(types.map((type) => [type, { schema }]));
    return { required: !options.optional, content };
  }

  #response(status: string, reply: StandardSchemaV1 | string): Json {
    const isError = Number(status) >= 400;
    if (typeof reply === "string") {
      const schema = { $ref: "#/components/schemas/Error" };
      return {
        description: reply,
        content: isError ? { [this.#errorType]: { schema } } : undefined,
      };
    }
    const schema = this.#components.describe(reply, "output", `${this.#id}-${status}`);
    return {
      description: this.#components.resolve(schema).description ??
        (isError ? "An error" : "Success"),
      content: { "application/json": { schema } },
    };
  }

  #parameters(inputs: Operation["inputs"], ofPath: Parameter[]): Parameter[] {
    const all = new Map(ofPath.map((parameter) => [`path ${parameter.name}`, parameter]));
    for (const { part, schema: object } of inputs) {
      const described = this.#components.describe(object, "input", `${this.#id}-${part}`);
      for (const [name, { schema, required }] of this.#fields(described)) {
        const key = `${PLACES[part]} ${name}`;
        const routed = part === "params" && all.get(key);
        // An absent boolean reads as false, and an absent list as empty.
        const mayLack = ["boolean", "array"].includes(`${this.#components.resolve(schema).type}`);
        if (routed) {
          all.set(key, {
            ...routed,
            schema: schema.type === "string" ? { ...routed.schema, ...schema } : schema,
          });
        } else if (part !== "params") {
          all.set(key, { name, in: PLACES[part], required: required && !mayLack, schema });
        }
      }
    }
    return [...all.values()];
  }

  /** The fields of an object, or of all the objects of a union or an intersection. */
  #fields(described: Json): Map<string, Pick<Parameter, "schema" | "required">> {
    const { properties = {}, required = [], allOf, anyOf, oneOf } = this.#components.resolve(
      described,
    ) as
      & { properties?: Record<string, Json>; required?: string[] }
      & Partial<Record<"allOf" | "anyOf" | "oneOf", Json[]>>;
    const fields = new Map(
      Object.entries(properties).map((
        [name, schema],
      ) => [name, { schema, required: required.includes(name) }]),
    );
    const branches = (allOf ?? anyOf ?? oneOf ?? []).map((branch) => this.#fields(branch));
    for (const name of new Set(branches.flatMap((branch) => [...branch.keys()]))) {
      const found = branches.map((branch) => branch.get(name));
      const schemas = found.flatMap((field) => field ? [field.schema] : []);
      fields.set(name, {
        schema: schemas.length > 1 ? { [allOf ? "allOf" : "anyOf"]: schemas } : schemas[0],
        required: found[allOf ? "some" : "every"]((field) => field?.required),
      });
    }
    return fields;
  }
}
