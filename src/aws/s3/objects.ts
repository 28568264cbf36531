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

/** A group of keys in a listing with a `delimiter`. */
export interface S3Folder {
  /** What they start with, the delimiter included, as `list` takes it. */
  readonly prefix: string;
}

/** What is stored with an object and sent with its downloads. Each is printable ASCII. */
export interface S3Properties {
  /** Its media type. Default: a Blob's own, or else `application/octet-stream`. */
  contentType?: string;
  /** Such as `attachment; filename="a.pdf"`. */
  contentDisposition?: string;
  /** Such as `gzip`, for bytes that you have compressed. */
  contentEncoding?: string;
  /** Such as `pt-BR`. */
  contentLanguage?: string;
  /** Such as `max-age=3600`. */
  cacheControl?: string;
  /** Short texts of your own. */
  metadata?: Readonly<Record<string, string>>;
}

/** What is known of an object without reading it. */
export interface S3Head extends S3Entry, Readonly<Omit<S3Properties, "contentType" | "metadata">> {
  /** Its media type. */
  readonly contentType: string | undefined;
  /** Its metadata, with names in lower case. */
  readonly metadata: Readonly<Record<string, string>>;
}

/** An object that is being read. Read or cancel its `body`. */
export interface S3Object extends Omit<S3Head, "sizeBytes"> {
  /** Its bytes. `new Response(body)` reads them as text or JSON. */
  readonly body: ReadableStream<Uint8Array>;
  /** The length of `body`. Unknown when an object that was stored compressed is unpacked. */
  readonly sizeBytes: number | undefined;
  /** With a `range`: the length of the whole object. */
  readonly totalBytes?: number;
}

/** `length` bytes from `offset` (by default to the end, and from 0), or the last `suffix` bytes. */
export type S3Range = { offset?: number; length?: number } | { suffix: number };
