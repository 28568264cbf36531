// What auth, views and middleware all need to know about a hono request.
import type { Context } from "hono";
import { readAtMost } from "./bytes.ts";
import type { AnyContext, AnyHonoRequest } from "./hono.ts";

/** Who is asking: a person in a browser, or a program. */
export type RequestKind = "page" | "api";

export const KIND_VARIABLE = "requestKind";

/**
 * Whether to answer with a page or with JSON. The client chooses the headers that this reads, so
 * it decides the form of an answer and never whether a check applies.
 */
export function requestKind(context: AnyContext): RequestKind {
  const forced = context.get(KIND_VARIABLE);
  if (forced !== undefined) return forced;
  const { headers } = context.req.raw;
  const accept = headers.get("accept")?.toLowerCase() ?? "";
  const isApi = /^application\/(.+\+)?json$/.test(mediaType(headers)) ||
    (accept.includes("application/json") && !accept.includes("text/html")) ||
    bearerToken(headers) !== undefined ||
    headers.get("x-requested-with")?.toLowerCase() === "xmlhttprequest";
  return isApi ? "api" : "page";
}

/** The `Content-Type` in lower case and without parameters; empty if there is none. */
export function mediaType(headers: Headers): string {
  return headers.get("content-type")?.split(";", 1)[0].trim().toLowerCase() ?? "";
}

/** What follows `Bearer` in the `Authorization` header. */
export function bearerToken(headers: Headers): string | undefined {
  return headers.get("authorization")?.match(/^bearer(?: +|$)(.*)/i)?.[1];
}

/** Changes the finished response's headers, even if it came from `fetch` and they are immutable. */
export function editHeaders(context: Context, edit: (headers: Headers) => void): void {
  // A copy of a WebSocket's response would lose the socket.
  if (context.res.status === 101) return;
  try {
    edit(context.res.headers);
  } catch {
    const copy = new Response(context.res.body, context.res);
    edit(copy.headers);
    // Cleared first, or hono would copy the old headers over the new.
    context.res = undefined;
    context.res = copy;
  }
}

/** Why a body could not be read as a form. */
export interface FormRefusal {
  status: 400 | 413 | 415;
  message: string;
}

/** Reads a form of at most `maxBytes`. Given `context.req`, it leaves the body readable again. */
export async function readForm(
  source: Request | AnyHonoRequest,
  maxBytes: number,
): Promise<FormData | FormRefusal> {
  const request = "raw" in source ? source.raw : source;
  const type = mediaType(request.headers);
  if (type !== "application/x-www-form-urlencoded" && type !== "multipart/form-data") {
    return { status: 415, message: "request body must be a form" };
  }
  const tooLarge: FormRefusal = { status: 413, message: `form is larger than ${maxBytes} bytes` };
  if (Number(request.headers.get("content-length")) > maxBytes) return tooLarge;
  const cache = "raw" in source ? source.bodyCache : {};
  if (request.bodyUsed && Object.keys(cache).length === 0) {
    throw new TypeError(
      "The request's body was already read. To share it, use context.req wherever it is read.",
    );
  }

  try {
    // hono would encode it again with another boundary.
    if (cache.formData && !cache.arrayBuffer) return await cache.formData;
    const bytes = request.bodyUsed
      ? new Uint8Array(await source.arrayBuffer())
      : await readAtMost(request.body, maxBytes);
    if (bytes === undefined || bytes.length > maxBytes) return tooLarge;
    cache.arrayBuffer ??= Promise.resolve(new Uint8Array(bytes).buffer);
    const contentType = request.headers.get("content-type")!.replace(/^[^;]*/, type);
    return await new Response(bytes, { headers: { "content-type": contentType } }).formData();
  } catch {
    return { status: 400, message: "form could not be read" };
  }
}
