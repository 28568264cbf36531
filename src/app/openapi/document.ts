import type { FlowInfo } from "../../flow/mod.ts";
import { type AnyApp, checkOptions, checkText } from "../../internal/mod.ts";
import type { EndpointOptions } from "./endpoint.ts";
import { ERROR_SCHEMA, OperationWriter } from "./operation.ts";

/** Options for {@linkcode openApi}. */
export interface OpenApiOptions {
  /** The name of the API. */
  title: string;
  /** The version of the API. */
  version: string;
  /** More about it, in CommonMark. */
  description?: string;
  /** The URLs at which it is served. */
  servers?: readonly string[];
}

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument {
  /** The version of the specification. */
  openapi: string;
  /** The operations, by path and by method. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
  /** Its other parts. */
  [part: string]: unknown;
}

interface Described {
  endpoint?: EndpointOptions;
  flow?: FlowInfo;
  __COMPOSED_HANDLER?: Described;
}

const METHODS = ["get", "put", "post", "delete", "options", "head", "patch"];
/** hono's `:name`, `:name{pattern}` and `:name?`. */
const PARAMETER = /:([^/{?]+)(?:\{(.*?)\}(?=\??(?:\/|$)))?\??/g;

function optionsOf(handler: Described): EndpointOptions | undefined {
  // A mounted app that has its own error handler wraps each of its handlers.
  if (handler.__COMPOSED_HANDLER) return optionsOf(handler.__COMPOSED_HANDLER);
  if (!handler.flow) return handler.endpoint;
  const { name, bodySchema, steps } = handler.flow;
  const statuses = steps.filter(({ status }) => status !== undefined)
    .map(({ status, kind }) => [status, kind === "validate" ? "A rule was not met" : "Success"]);
  return { summary: name, body: bodySchema, responses: Object.fromEntries(statuses) };
}

/** OpenAPI has no optional parameters in paths, so a route with some is several paths. */
function variantsOf(path: string): string[] {
  return path.endsWith("?") ? [...variantsOf(path.replace(/\/:[^/]+$/, "") || "/"), path] : [path];
}

/** Describes the routes that are an `endpoint` or a flow. Pages and other routes are left out. */
export function openApi(app: Pick<AnyApp, "routes">, options: OpenApiOptions): OpenApiDocument {
  const known = ["title", "version", "description", "servers"] as const;
  const { title, version, description, servers } = checkOptions("openApi", options, known);
  const paths: OpenApiDocument["paths"] = {};
  const schemas = { Error: ERROR_SCHEMA };
  const ids = new Set<string>();
  for (const route of app.routes) {
    const method = route.method.toLowerCase();
    const described = METHODS.includes(method) && optionsOf(route.handler as Described);
    if (!described) continue;
    for (const variant of variantsOf(route.path)) {
      const path = variant.replace(PARAMETER, "{$1}");
      const parameters = Array.from(variant.matchAll(PARAMETER), ([, name, pattern]) => {
        const schema = { type: "string", pattern: pattern && `^(?:${pattern})$` };
        return { name, in: "path", required: true, schema };
      });
      let id = [method, ...path.match(/[a-z\d]+/gi) ?? []].join("-");
      while (ids.has(id)) id += "_";
      ids.add(id);
      const tags = /^\/([\w-]+)/.exec(path)?.slice(1);
      const operation = new OperationWriter(id, schemas).write({ tags, ...described }, parameters);
      // A flow as middleware and the handler after it each tell a part.
      (paths[path] ??= {})[method] = {
        ...paths[path][method],
        ...JSON.parse(JSON.stringify(operation)),
      };
    }
  }
  return JSON.parse(JSON.stringify({
    openapi: "3.1.0",
    info: { title: checkText("title", title), version: checkText("version", version), description },
    servers: servers?.map((url) => ({ url })),
    paths,
    components: { schemas, securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
  }));
}
