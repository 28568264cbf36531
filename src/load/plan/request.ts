import { textOf } from "../http/reply.ts";
import {
  checkTarget,
  type HttpRequest,
  type HttpTarget,
  type TargetDefaults,
  withDefaults,
} from "../http/target.ts";
import { headerOf, type TransportRequest } from "../http/transport.ts";
import { type Escape, inBody, inHeader, inPath } from "./escape.ts";
import type { Render, Scope, Templates } from "./templates.ts";
import { isMap } from "./types.ts";

/** A request of a plan, worked out as far as it can be ahead of the run. */
export interface RequestTemplate {
  /** With its placeholders as they were written. */
  written: HttpRequest;
  /** Absent if every arrival sends the same. */
  render?: (scope: Scope) => TransportRequest;
}

const utf8 = new TextEncoder();

/** A body from a file is a template only if it is text. */
function textIn(body: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(body);
  } catch {
    return undefined;
  }
}

function markAll(value: unknown, templates: Templates): unknown {
  if (typeof value === "string") return templates.mark(value);
  if (value instanceof Uint8Array) return markAll(textIn(value), templates) ?? value;
  if (Array.isArray(value)) return value.map((item) => markAll(item, templates));
  if (!isMap(value) || "toJSON" in value) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, markAll(item, templates)]),
  );
}

/** A whole link, such as a `Location`. Data and replies never choose where the load goes. */
function asLink(base: string): Escape {
  const { origin } = new URL(base);
  return (value) => {
    const url = URL.parse(textOf(value), base);
    if (url?.origin === origin) return url.pathname + url.search;
    throw new RangeError(`a link must stay on ${origin}`);
  };
}

/** Compiles `target`, which stands at `owner` in the plan. */
export function compileRequest(
  owner: string,
  target: HttpTarget,
  defaults: TargetDefaults | undefined,
  templates: Templates,
): RequestTemplate {
  const { checks: _, method, timeout, ...parts } = target;
  let marked: HttpTarget = { ...markAll(parts, templates) as HttpTarget, method, timeout };
  const link = defaults && templates.startsWithMark(`${marked.url}`) ? marked.url : undefined;
  if (defaults) {
    marked = withDefaults(marked, markAll(defaults, templates) as TargetDefaults, owner);
  }
  const request = checkTarget(marked, owner);
  if (templates.isMarked(/^[^/]*\/\/[^/?]*/.exec(marked.url)?.[0].toLowerCase() ?? "")) {
    throw new TypeError(`${owner}.url can have a template only in its path and its query`);
  }
  if (link !== undefined && (!/^\{\{[^{}]*\}\}$/.test(templates.unmark(link)) || target.query)) {
    throw new TypeError(
      `${owner}.url must start with a slash, unless one template is all of it and it has no query`,
    );
  }

  const { path, headers } = request;
  const body = request.body && textIn(request.body);
  const unmark = (text: string): string => templates.unmark(text);
  const bodyVaries = body !== undefined && templates.isMarked(body);
  const headersVary = headers.some(([, value]) => templates.isMarked(value));
  const written = {
    ...request,
    path: unmark(path),
    body: bodyVaries ? utf8.encode(unmark(body)) : request.body,
    headers: headers.map(([name, value]) => [name, unmark(value)] as const),
  };
  if (!bodyVaries && !headersVary && !templates.isMarked(path)) return { written };

  const renderPath = link === undefined
    ? templates.compile(`${owner}.url`, path, inPath)
    : templates.compile(`${owner}.url`, link, () => asLink(defaults!.url!));
  const renderHeaders = headers.map(([name, value]): [string, Render] => [
    name,
    templates.compile(`${owner}.headers.${name}`, value, inHeader(name)),
  ]);
  const renderBody = bodyVaries &&
    templates.compile(`${owner}.body`, body, inBody(headerOf(headers, "content-type"), body));
  return {
    written,
    render: (scope) => ({
      ...written,
      path: renderPath(scope),
      headers: headersVary ? renderHeaders.map(([name, value]) => [name, value(scope)]) : headers,
      body: renderBody ? utf8.encode(renderBody(scope)) : request.body,
    }),
  };
}
