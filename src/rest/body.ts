import { ON_DENO, streamFrom } from "../internal/mod.ts";

/** A request body that `fetch` accepts, and the content type that suits it. */
export interface EncodedBody {
  readonly content: BodyInit;
  readonly type: string | undefined;
}

const BINARY = "application/octet-stream";

/** Text, bytes, forms and streams go as they are, and anything else as JSON. */
export function encodeBody(body: unknown): EncodedBody | undefined {
  if (body === undefined || body === null) return undefined;
  if (typeof body === "string") return { content: body, type: "text/plain; charset=utf-8" };
  // fetch writes the type of a form itself, with its boundary.
  if (body instanceof FormData || body instanceof URLSearchParams) {
    return { content: body, type: undefined };
  }
  if (body instanceof Blob) return { content: body, type: body.type || BINARY };
  if (body instanceof ReadableStream || body instanceof ArrayBuffer || ArrayBuffer.isView(body)) {
    return { content: body as BodyInit, type: BINARY };
  }
  if (Symbol.asyncIterator in Object(body)) {
    return { content: streamFrom(body as AsyncIterable<Uint8Array>), type: BINARY };
  }
  // These would be sent as {} without a word.
  const opaque = body instanceof Promise || body instanceof Map || body instanceof Set;
  const json = opaque ? undefined : JSON.stringify(body);
  if (json !== undefined) return { content: json, type: "application/json" };
  throw new TypeError(
    `body must be JSON, text, bytes, a form or a stream, got a ${body.constructor.name}`,
  );
}

/**
 * The same body, in a form that `fetch` will not resend by itself. When a reused connection breaks,
 * Deno's repeats any request whose body it holds in memory, POST included, but not a Blob.
 */
export function sentOnce(body: EncodedBody | undefined): BodyInit | undefined {
  const content = body?.content;
  if (!ON_DENO || content instanceof ReadableStream || content instanceof FormData) return content;
  if (content instanceof URLSearchParams) {
    return new Blob([content.toString()], { type: "application/x-www-form-urlencoded" });
  }
  return content instanceof Blob ? content : new Blob([content as BlobPart ?? ""]);
}

/** The global `fetch`, with the empty Blob of {@linkcode sentOnce} sent as `Content-Length: 0`. */
export async function defaultFetch(url: string, init: RequestInit): Promise<Response> {
  if (!ON_DENO || !(init.body instanceof Blob) || init.body.size > 0) return await fetch(url, init);
  // Deno would send it in chunks, which some servers refuse. It never repeats a request on a new
  // connection, so one of its own is as safe as the Blob.
  const { Deno } = globalThis as unknown as {
    Deno: { createHttpClient(options: object): Disposable };
  };
  const client = Deno.createHttpClient({});
  try {
    return await fetch(url, { ...init, body: new Uint8Array(0), ...{ client } } as RequestInit);
  } finally {
    client[Symbol.dispose]();
  }
}
