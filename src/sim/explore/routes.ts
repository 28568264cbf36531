import { openApi } from "../../app/mod.ts";
import type { AnyApp } from "../../internal/mod.ts";
import { type Schema, Schemas } from "./schemas.ts";

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required?: boolean;
  schema?: Schema;
}

interface Content {
  content?: Record<string, { schema?: Schema } | undefined>;
}

/** What is known of how to call a route, and of its replies. */
export interface Route {
  name: string;
  method: string;
  /** With `{name}` for each parameter. */
  path: string;
  described: boolean;
  parameters: Parameter[];
  body: Schema | undefined;
  /** By status, or by its class as in `2XX`. */
  replies: Map<string, Schema>;
}

interface Operation {
  parameters?: Parameter[];
  requestBody?: Content;
  responses?: Record<string, Content>;
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];
const INFO = { title: "app", version: "0" };
/** The document gives it to every refusal, though an app may answer those as it likes. */
const ERROR = "#/components/schemas/Error";

const jsonOf = (part?: Content): Schema | undefined => part?.content?.["application/json"]?.schema;

function routesOf(paths: ReturnType<typeof openApi>["paths"], described: boolean): Route[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries<Operation>(methods).map(
      ([verb, { parameters = [], requestBody, responses }]) => {
        const method = verb.toUpperCase();
        const replies = new Map<string, Schema>();
        for (const [status, reply] of Object.entries(responses ?? {})) {
          const schema = jsonOf(reply);
          if (schema && schema.$ref !== ERROR) replies.set(status, schema);
        }
        const takesAny = !described && method !== "GET" && method !== "DELETE";
        const body = takesAny ? { type: "object" as const } : jsonOf(requestBody);
        return { name: `${method} ${path}`, method, path, described, parameters, body, replies };
      },
    )
  );
}

/** Some schemas, such as valibot's, have no JSON Schema. Their routes are called without one. */
function canBeDescribed(route: AnyApp["routes"][number]): boolean {
  try {
    openApi({ routes: [route] }, INFO);
    return true;
  } catch {
    return false;
  }
}

/** Every route that can be called: flows and endpoints with their schemas, and the rest without. */
export function describeRoutes(all: AnyApp["routes"]): { routes: Route[]; schemas: Schemas } {
  const callable = all.filter(({ method, path }) =>
    METHODS.includes(method) && !path.includes("*")
  );
  const document = openApi({ routes: all.filter(canBeDescribed) }, INFO);
  // As endpoints with no schemas, their paths are read as the others' are.
  const bare = callable.map((route) => ({ ...route, handler: { endpoint: {} } }));
  const routes = new Map(
    [...routesOf(openApi({ routes: bare }, INFO).paths, false), ...routesOf(document.paths, true)]
      .map((route) => [route.name, route]),
  );
  return { routes: [...routes.values()], schemas: new Schemas(document.components) };
}
