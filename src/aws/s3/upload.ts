import { abortable, concatBytes } from "../../internal/mod.ts";
import { escapeXml, textOf } from "../xml.ts";
import type { Requests, S3Request } from "./requests.ts";

/** What can be stored in S3. Text is stored as UTF-8. */
export type S3Body = string | Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array>;

type Target = Pick<S3Request, "key" | "headers" | "signal">;
type Conditions = Record<string, string>;
type Parts = AsyncGenerator<Uint8Array<ArrayBuffer>, void>;

const PART_BYTES = 8 << 20;
const MAX_PARTS = 10_000;

function streamOf(body: S3Body): ReadableStream<Uint8Array> {
  if (body instanceof ReadableStream) return body;
  if (body instanceof Blob) return body.stream();
  if (typeof body === "string" || body instanceof Uint8Array || body instanceof ArrayBuffer) {
    const bytes = typeof body === "string" ? new TextEncoder().encode(body) : body;
    return new ReadableStream({
      start(controller): void {
        controller.enqueue(bytes instanceof ArrayBuffer ? new Uint8Array(bytes) : bytes);
        controller.close();
      },
    });
  }
  throw new TypeError(`body must be a string, bytes, a Blob or a stream, got ${typeof body}`);
}

/** Cuts a stream into parts of one size, as Cloudflare R2 demands. The last may be shorter. */
async function* partsOf(stream: ReadableStream<Uint8Array>, signal?: AbortSignal): Parts {
  const reader = stream.getReader();
  let chunks: Uint8Array[] = [];
  let room = PART_BYTES;
  try {
    for (let next; !(next = await abortable(reader.read(), signal)).done;) {
      let chunk = next.value;
      if (!(chunk instanceof Uint8Array)) {
        throw new TypeError(`body must stream bytes, got ${typeof chunk}`);
      }
      while (chunk.length > room) {
        yield concatBytes([...chunks, chunk.subarray(0, room)]);
        chunk = chunk.subarray(room);
        chunks = [];
        room = PART_BYTES;
      }
      chunks.push(chunk);
      room -= chunk.length;
    }
    yield concatBytes(chunks);
  } finally {
    reader.cancel().catch(() => {});
  }
}

async function uploadInParts(
  requests: Requests,
  target: Target,
  conditions: Conditions,
  first: Uint8Array<ArrayBuffer>,
  rest: Parts,
): Promise<string> {
  const { key, signal } = target;
  const begin = { ...target, method: "POST", query: { uploads: "" } };
  const uploadId = textOf(
    await requests.xml("CreateMultipartUpload", begin, "InitiateMultipartUpload"),
    "UploadId",
  );
  const listed: string[] = [];
  async function send(body: Uint8Array<ArrayBuffer>): Promise<void> {
    if (listed.length === MAX_PARTS) {
      throw new RangeError(`body must be at most ${MAX_PARTS * PART_BYTES} bytes`);
    }
    const partNumber = String(listed.length + 1);
    const etag = await requests.etag("UploadPart", {
      method: "PUT",
      key,
      query: { partNumber, uploadId },
      body,
      signal,
    });
    listed.push(
      `<Part><PartNumber>${partNumber}</PartNumber><ETag>${escapeXml(etag)}</ETag></Part>`,
    );
  }
  try {
    await send(first);
    for await (const part of rest) await send(part);
    const body = new TextEncoder().encode(
      `<CompleteMultipartUpload>${listed.join("")}</CompleteMultipartUpload>`,
    );
    const end = {
      method: "POST",
      key,
      query: { uploadId },
      headers: { "content-type": "application/xml", ...conditions },
      body,
      signal,
    };
    return textOf(
      await requests.xml("CompleteMultipartUpload", end, "CompleteMultipartUpload"),
      "ETag",
    ) ?? "";
  } catch (error) {
    // Parts that are left behind are invisible, and billed.
    await requests.etag("AbortMultipartUpload", { method: "DELETE", key, query: { uploadId } })
      .catch(() => {});
    throw error;
  }
}

/** Stores `body` a part at a time, so that each request has a length and can be repeated. */
export async function upload(
  requests: Requests,
  target: Target,
  conditions: Conditions,
  body: S3Body,
): Promise<string> {
  requests.url(target); // A bad key is refused before the body is touched.
  const parts = partsOf(streamOf(body), target.signal);
  try {
    const first = (await parts.next()).value!;
    return first.length < PART_BYTES
      ? await requests.etag("PutObject", {
        ...target,
        method: "PUT",
        headers: { ...target.headers, ...conditions },
        body: first,
      })
      : await uploadInParts(requests, target, conditions, first, parts);
  } finally {
    await parts.return();
  }
}
