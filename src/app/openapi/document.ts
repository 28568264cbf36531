import type { FlowInfo } from "../../flow/mod.ts";
import { type AnyApp, checkBoolean, checkOptions, checkText } from "../../internal/mod.ts";
import { Components } from "./components.ts";
import type { EndpointOptions } from "./endpoint.ts";
import { type Operation, OperationWriter } from "./operation.ts";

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
  /** Describes errors as RFC 9457 problem details, for an app that sends them. Default: `false`. */
  problemDetails?: boolean;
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

const PARTS = ["params", "query", "headers"] as const;
const TEXT = { type: "string" };
const ERROR_SCHEMA = {
  type: "object",
  properties: { error: TEXT, code: TEXT, details: {} },
  required: ["error", "code"],
};
const PROBLEM_SCHEMA = {
  type: "object",
  properties: {
    type: TEXT,
    title: TEXT,
    status: { type: "integer" },
    detail: TEXT,
    code: TEXT,
    details: {},
  },
  required: ["type", "status", "detail", "code"],
};

function operationOf({ endpoint, flow, __COMPOSED_HANDLER }: Described): Operation | undefined {
  // A mounted app that has its own error handler wraps each of its handlers.
  if (__COMPOSED_HANDLER) return operationOf(__COMPOSED_HANDLER);
  if (endpoint) {
    const inputs = PARTS.flatMap((part) => endpoint[part] ? { part, schema: endpoint[part] } : []);
    return { ...endpoint, inputs };
  }
  if (!flow) return undefined;
  const { name, bodySchema, steps } = flow;
  const statuses = steps.filter(({ status }) => status !== undefined)
    .map(({ status, kind }) => [status, kind === "validate" ? "A rule was not met" : "Success"]);
  return {
    summary: name,
    ...bodySchema &&
      { body: bodySchema, bodyOptions: { optional: steps.some((it) => it.optional) } },
    inputs: PARTS.flatMap((part) =>
      steps.filter(({ kind }) => kind === part).map(({ schema }) => ({ part, schema: schema! }))
    ),
    responses: Object.fromEntries(statuses),
  };
}

function merged(earlier: Operation | undefined, later: Operation): Operation {
  return {
    ...earlier,
    ...later,
    inputs: [...earlier?.inputs ?? [], ...later.inputs],
    responses: { ...earlier?.responses, ...later.responses },
  };
}

/** Each described route. A flow as middleware and the handler after it each tell a part. */
function operationsOf(routes: AnyApp["routes"]): [method: string, path: string, Operation][] {
  const found = new Map<string, [string, string, Operation]>();
  /** What `app.use` put in front of the routes that follow. */
  const shared: [pattern: string, Operation][] = [];
  for (const { method, path, handler } of routes) {
    const operation = operationOf(handler);
    if (operation && method === "ALL") shared.push([path, operation]);
    if (!operation || !METHODS.includes(method.toLowerCase())) continue;
    const inFront = shared.filter(([pattern]) =>
      pattern === path || (pattern.endsWith("*") && `${path}/`.startsWith(pattern.slice(0, -1)))
    ).reduce<Operation | undefined>(
      (all, [, next]) => merged(all, { ...next, summary: undefined }),
      undefined,
    );
    const key = `${method} ${path}`;
    found.set(key, [method.toLowerCase(), path, merged(found.get(key)?.[2] ?? inFront, operation)]);
  }
  return [...found.values()];
}

/** OpenAPI has no optional parameters in paths, so a route with some is several paths. */
function variantsOf(path: string): string[] {
  return path.endsWith("?") ? [...variantsOf(path.replace(/\/:[^/]+$/, "") || "/"), path] : [path];
}

/** Describes the routes that are an `endpoint` or a flow. Pages and other routes are left out. */
export function openApi(app: Pick<AnyApp, "routes">, options: OpenApiOptions): OpenApiDocument {
  const known = ["title", "version", "description", "servers", "problemDetails"] as const;
  const { title, version, description, servers } = checkOptions("openApi", options, known);
  const asProblems = checkBoolean("problemDetails", options.problemDetails ?? false);
  const errorType = asProblems ? "application/problem+json" : "application/json";
  const paths: OpenApiDocument["paths"] = {};
  const components = new Components(asProblems ? PROBLEM_SCHEMA : ERROR_SCHEMA);
  const ids = new Set<string>();
  for (const [method, route, described] of operationsOf(app.routes)) {
    for (const variant of variantsOf(route)) {
      const path = variant.replace(PARAMETER, "{$1}");
      const parameters = Array.from(variant.matchAll(PARAMETER), ([, name, pattern]) => {
        const schema = { type: "string", pattern: pattern && `^(?:${pattern})$` };
        return { name, in: "path", required: true, schema };
      });
      let id = [method, ...path.match(/[a-z\d]+/gi) ?? []].join("-");
      while (ids.has(id)) id += "_";
      ids.add(id);
      const tags = /^\/([\w-]+)/.exec(path)?.slice(1);
      const writer = new OperationWriter(id, components, errorType);
      (paths[path] ??= {})[method] = writer.write({ tags, ...described }, parameters);
    }
  }
  return JSON.parse(JSON.stringify({
    openapi: "3.1.0",
    info: { title: checkText("title", title), version: checkText("version", version), description },
    servers: servers?.map((url) => ({ url })),
    paths,
    components: {
      schemas: Object.fromEntries(components.schemas),
      securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
    },
  }));
}
