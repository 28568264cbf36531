import { mustBe } from "../../internal/mod.ts";
import { elements, textOf } from "../xml.ts";

/** One object in a listing. */
export interface S3Entry {
  /** Its key without the bucket's prefix, as `get` takes it. */
  readonly key: string;
  /** Its length. */
  readonly sizeBytes: number;
  /** Its ETag, with the quotes. */
  readonly etag: string;
  /** When it was written. */
  readonly modifiedAtMs: number;
}

/** An object that is being read. Read or cancel its `body`. */
export interface S3Object extends Omit<S3Entry, "sizeBytes"> {
  /** Its bytes. `new Response(body)` reads them as text or JSON. */
  readonly body: ReadableStream<Uint8Array>;
  /** The length of `body`. Unknown when `fetch` unpacks an object that was stored compressed. */
  readonly sizeBytes: number | undefined;
  /** Its media type. */
  readonly contentType: string | undefined;
  /** Its metadata, with names in lower case. */
  readonly metadata: Readonly<Record<string, string>>;
}

const METADATA = "x-amz-meta-";

/** Headers carry only ASCII whole, and lose the spaces at their ends. */
export function checkHeaderValue(name: string, value: unknown): string {
  if (typeof value === "string" && /^[ -~]*$/.test(value) && value === value.trim()) return value;
  throw new TypeError(
    mustBe(name, "printable ASCII with no space at its ends (try encodeURIComponent)", value),
  );
}

export function metadataHeaders(
  metadata: Readonly<Record<string, string>>,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(metadata).map(([name, value]) => {
      if (!/^[\w.-]+$/.test(name)) {
        throw new TypeError(mustBe("A metadata name", "letters, digits and _.-", name));
      }
      return [METADATA + name.toLowerCase(), checkHeaderValue(`metadata.${name}`, value)];
    }),
  );
}

export function objectOf(key: string, { body, headers }: Response): S3Object {
  const length = headers.has("content-encoding") ? null : headers.get("content-length");
  return {
    key,
    body: body ?? new Blob().stream(),
    sizeBytes: length === null ? undefined : Number(length),
    contentType: headers.get("content-type") ?? undefined,
    etag: headers.get("etag") ?? "",
    modifiedAtMs: Date.parse(headers.get("last-modified") ?? ""),
    metadata: Object.fromEntries(
      [...headers]
        .filter(([name]) => name.startsWith(METADATA))
        .map(([name, value]) => [name.slice(METADATA.length), value]),
    ),
  };
}

export function* entriesOf(listing: string, prefix: string): Generator<S3Entry> {
  // Some compatible services ignore the request for encoded keys, and then leave this out.
  const encoded = textOf(listing, "EncodingType") === "url";
  for (const entry of elements(listing, "Contents")) {
    const listed = textOf(entry, "Key") ?? "";
    const key = (encoded ? decodeURIComponent(listed.replaceAll("+", " ")) : listed).slice(
      prefix.length,
    );
    // The console's marker for the prefix's own folder has no key under the prefix.
    if (key === "") continue;
    yield {
      key,
      sizeBytes: Number(textOf(entry, "Size")),
      etag: textOf(entry, "ETag") ?? "",
      modifiedAtMs: Date.parse(textOf(entry, "LastModified") ?? ""),
    };
  }
}
