// Turns the HTTP events of AWS's services into requests.
import { decodeBase64 } from "../../internal/mod.ts";

type Fields = Record<string, string | string[] | null | undefined> | null;

/** The members of all the kinds of event together. */
export interface HttpEvent {
  httpMethod?: string;
  method?: string;
  path?: string;
  rawPath?: string;
  raw_path?: string;
  rawQueryString?: string;
  queryStringParameters?: Fields;
  multiValueQueryStringParameters?: Fields;
  query_string_parameters?: Fields;
  headers?: Fields;
  multiValueHeaders?: Fields;
  cookies?: string[];
  body?: string | null;
  isBase64Encoded?: boolean;
  is_base64_encoded?: boolean;
  requestContext?: {
    domainName?: string;
    http?: { method: string };
    elb?: unknown;
    serviceArn?: unknown;
  };
}

/** API Gateway's payload v1 or v2 (which function URLs use too), a load balancer, or VPC Lattice. */
export type Source = "v1" | "v2" | "balancer" | "lattice";

export function sourceOf(event: HttpEvent): Source {
  const context = event?.requestContext;
  if (typeof event?.httpMethod === "string") return context?.elb ? "balancer" : "v1";
  if (context?.http) return "v2";
  if (typeof event?.method === "string" && (context?.serviceArn || event.raw_path)) {
    return "lattice";
  }
  throw new TypeError(
    "The event is not from API Gateway, a function URL, a load balancer or VPC Lattice",
  );
}

function pairsOf(fields: Fields | undefined): [name: string, value: string][] {
  return Object.entries(fields ?? {})
    .flatMap(([name, values]) =>
      [values ?? []].flat().map((value): [string, string] => [name, value])
    );
}

function escaped(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** A header holds bytes. `decodeURIComponent` gives the text back, and separators stay what they are. */
function headerValue(name: string, text: string): string {
  if (!/\P{ASCII}/u.test(text)) return text;
  // A cookie's own escapes are for its reader, who decodes it anyway.
  return text.replace(name === "cookie" ? /\P{ASCII}+/gu : /\P{ASCII}+|%/gu, escaped);
}

function headersOf(event: HttpEvent): Headers {
  const values = new Map<string, string[]>();
  // An event may have a header in several of these. The last has all of its values.
  for (const fields of [{ cookie: event.cookies }, event.headers, event.multiValueHeaders]) {
    for (const [name, pairs] of Map.groupBy(pairsOf(fields), ([name]) => name.toLowerCase())) {
      values.set(name, pairs.map(([, value]) => headerValue(name, value)));
    }
  }
  return new Headers(
    Array.from(
      values,
      ([name, all]): [string, string] => [name, all.join(name === "cookie" ? "; " : ", ")],
    ),
  );
}

function targetOf(event: HttpEvent, source: Source): string {
  let path = event.rawPath ?? event.path ?? event.raw_path ?? "/";
  if (!path.startsWith("/")) path = `/${path}`;
  if (source === "lattice" && path.includes("?")) return path.replaceAll("#", escaped);
  // Only API Gateway v1 has decoded the parameters.
  const spelt = source === "v1" ? escaped : (text: string): string => text.replaceAll("&", escaped);
  const query = event.rawQueryString ??
    pairsOf(
      event.multiValueQueryStringParameters ?? event.queryStringParameters ??
        event.query_string_parameters,
    )
      .map((pair) => pair.map(spelt).join("=")).join("&");
  return path.replace(/[?#]/g, escaped) + (query && `?${query.replaceAll("#", escaped)}`);
}

/** Throws if the event holds something that a `Request` cannot. */
export function requestOf(event: HttpEvent, source: Source): Request {
  const method = event.httpMethod ?? event.method ?? event.requestContext!.http!.method;
  const headers = headersOf(event);
  const host = event.requestContext?.domainName ?? headers.get("host") ?? "lambda.invalid";
  // Anything more would become part of the path, or a password.
  if (!/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(host)) {
    throw new TypeError("The host is not valid");
  }

  let body: Uint8Array<ArrayBuffer> | undefined;
  if (event.body && /^(GET|HEAD)$/i.test(method)) {
    headers.delete("content-length");
  } else if (event.body) {
    const isBase64 = event.isBase64Encoded ?? event.is_base64_encoded;
    body = isBase64 ? decodeBase64(event.body) : new TextEncoder().encode(event.body);
    headers.set("content-length", String(body.length));
  }
  return new Request(`https://${host}${targetOf(event, source)}`, { method, headers, body });
}

/** The peer of an event whose `requestContext` cannot lead `ipguard` to it. */
export function unlistedPeer({ headers }: Request, source: Source): string | undefined {
  if (source === "lattice") return headers.get("x-forwarded-for")?.split(",").at(-1)?.trim();
  // A balancer adds a trace id to all that it forwards, so no client can pass for its health check.
  const isHealthCheck = source === "balancer" &&
    headers.get("user-agent")?.startsWith("ELB-HealthChecker/") &&
    ![...headers.keys()].some((name) =>
      name === "x-amzn-trace-id" || name.startsWith("x-forwarded-")
    );
  return isHealthCheck ? "127.0.0.1" : undefined;
}
