import type { Random } from "../../core/mod.ts";
import { subjectOf } from "./memory.ts";
import type { Route } from "./routes.ts";
import type { Values } from "./values.ts";

/** A request to the app. */
export interface Draft {
  path: string;
  headers: Headers;
  body: string | undefined;
  /** The body as a value, if it fits its schema. */
  value: unknown;
}

/** An app must refuse these with a 4xx. */
const INVALID_RATE = 0.08;
const WRONG_VALUES = [null, true, -1, 0.5, "text", [], {}];

function textOf(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

function spoiled(random: Random, value: unknown): string {
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || random.chance(0.25)) return random.pick(["", "{", "null", "[]"]);
  return JSON.stringify({
    ...value!,
    [random.pick(keys)]: random.pick([undefined, ...WRONG_VALUES]),
  });
}

export function draftRequest(route: Route, values: Values, random: Random): Draft {
  const owner = subjectOf(route.path);
  const query = new URLSearchParams();
  const headers = new Headers();
  let { path } = route;
  for (const { name, in: where, required, schema } of route.parameters) {
    if (where === "path") {
      const place = {
        owner: subjectOf(route.path.split(`{${name}}`)[0]),
        name,
        depth: 0,
        inPath: true,
      };
      const text = textOf(values.make(schema, place)).toWellFormed();
      // An empty part, or one of dots, would make it another route's path.
      path = path.replace(`{${name}}`, /^\.*$/.test(text) ? "0" : encodeURIComponent(text));
    } else if (required || random.chance(0.5)) {
      const texts = [values.make(schema, { owner, name, depth: 0 })].flat().map(textOf);
      if (where === "query") { for (const text of texts) query.append(name, text); }
      else headers.set(name, texts.join(", ").replace(/[^ -~]/g, "x"));
    }
  }
  if (query.size > 0) path += `?${query}`;
  if (!route.body) return { path, headers, body: undefined, value: undefined };

  headers.set("content-type", "application/json");
  const value = values.make(route.body, { owner, name: "", depth: 0 });
  return route.described && random.chance(INVALID_RATE)
    ? { path, headers, body: spoiled(random, value), value: undefined }
    : { path, headers, body: JSON.stringify(value), value };
}
