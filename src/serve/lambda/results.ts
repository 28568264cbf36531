import { encodeBase64, mediaType } from "../../internal/mod.ts";
import type { HttpEvent, Source } from "./events.ts";

/** A response, in the form that the event's source expects. */
export interface LambdaResult {
  /** The status. */
  statusCode: number;
  /** The body, as text or base64. */
  body: string;
  /** Which of the two. */
  isBase64Encoded: boolean;
  /** The headers, for an event that had one value for each. */
  headers?: Record<string, string>;
  /** The headers, for an event that had several. */
  multiValueHeaders?: Record<string, string[]>;
  /** Each `Set-Cookie`, for API Gateway v2. */
  cookies?: string[];
}

const TEXT_TYPE = /^$|^text\/(plain|html|css|csv|javascript)$|[/+](json|xml)$/;

function bodyOf(
  headers: Headers,
  bytes: Uint8Array,
): Pick<LambdaResult, "body" | "isBase64Encoded"> {
  const isText = TEXT_TYPE.test(mediaType(headers)) &&
    /^(identity)?$/i.test(headers.get("content-encoding") ?? "");
  try {
    const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    if (isText) return { body: decoder.decode(bytes), isBase64Encoded: false };
  } catch { /* Latin-1 text and untyped bytes would be spoilt as a string. */ }
  return { body: encodeBase64(bytes), isBase64Encoded: true };
}

/** Reads `response` into the form that the event's source expects. */
export async function resultOf(
  response: Response,
  event: HttpEvent,
  source: Source,
): Promise<LambdaResult> {
  const bytes = new Uint8Array(await response.arrayBuffer());
  const common = { statusCode: response.status, ...bodyOf(response.headers, bytes) };
  const pairs = [...response.headers].filter(([name]) => name !== "set-cookie");
  const cookies = response.headers.getSetCookie();
  const allCookies = cookies.length > 0 ? { "set-cookie": cookies } : undefined;
  if (event.multiValueHeaders || (source === "v1" && allCookies)) {
    const lists = Object.fromEntries(pairs.map(([name, value]) => [name, [value]]));
    const multiValueHeaders = { ...lists, ...allCookies };
    return { ...common, ...!event.multiValueHeaders && { headers: {} }, multiValueHeaders };
  }
  const headers = Object.fromEntries(pairs);
  if (!allCookies) return { ...common, headers };
  if (source === "v2") return { ...common, headers, cookies };
  // Lattice takes a list in place of a value. A balancer without multi-value headers has no way.
  const several = source === "lattice" && cookies.length > 1;
  return {
    ...common,
    headers: { ...headers, "set-cookie": several ? cookies as never : cookies[0] },
  };
}
