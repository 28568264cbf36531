import type { Context } from "hono";
import { mediaType } from "../internal/mod.ts";

export const TOKEN_FIELD = "_csrf_token";

const IN_QUERY = new RegExp(`&${TOKEN_FIELD}=([\\w-]{0,200})&`);
const IN_PARTS = new RegExp(
  `; *name="?${TOKEN_FIELD}"?\\r\\n(?:[^\\r\\n]{1,200}\\r\\n){0,3}\\r\\n([\\w-]{0,200})\\r\\n`,
);
/** Enough of the last chunks for a field that lies across them. */
const OVERLAP = 1024;

/**
 * Reads a form only as far as its token, and puts back what it read, so that the size of an upload
 * is for its route to judge. Gives `undefined` if `maxBytes` pass with no token.
 */
export async function peekToken({ req }: Context, maxBytes: number): Promise<string | undefined> {
  const pattern = mediaType(req.raw.headers) === "multipart/form-data" ? IN_PARTS : IN_QUERY;
  const reader = req.raw.body!.getReader();
  const decoder = new TextDecoder("latin1");
  const chunks: Uint8Array[] = [];
  let [text, size, token] = ["&", 0, undefined as string | undefined];
  while (token === undefined && size <= maxBytes) {
    const { done, value } = await reader.read();
    text = text.slice(-OVERLAP) + (done ? "&" : decoder.decode(value));
    token = pattern.exec(text)?.[1] ?? (done ? "" : undefined);
    if (value) chunks.push(value);
    size += value?.length ?? 0;
  }
  chunks.reverse();
  const body = new ReadableStream<Uint8Array>({
    async pull(out) {
      const chunk = chunks.pop() ?? (await reader.read()).value;
      if (chunk) out.enqueue(chunk);
      else out.close();
    },
    cancel: (reason) => reader.cancel(reason),
  }, { highWaterMark: 0 });
  req.raw = new Request(req.raw, { body, duplex: "half" } as RequestInit);
  return token;
}
