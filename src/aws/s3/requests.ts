import { checkText, encodeHex, mustBe } from "../../internal/mod.ts";
import { AwsError } from "../errors.ts";
import { readText } from "../replies.ts";
import type { Read, Service } from "../service.ts";

/** One request about a bucket or an object. */
export interface S3Request {
  readonly method: string;
  /** The object's key without the prefix. Left out for the bucket itself. */
  readonly key?: string;
  readonly query?: Record<string, string | undefined>;
  readonly headers?: Record<string, string>;
  readonly body?: Uint8Array<ArrayBuffer>;
  readonly signal?: AbortSignal;
  /** Keeps `fetch` from unpacking the response. */
  readonly packed?: boolean;
}

const MAX_KEY_BYTES = 1024;
const SLOW_WRITES = ["CopyObject", "CompleteMultipartUpload"];

/** S3 can fail after it has sent the status 200. */
function isError(body: string): boolean {
  return /<Error[\s>]/.test(body);
}

/** As S3 signs it: `encodeURIComponent` leaves five more characters alone. */
function escape(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
}

function pathOf(name: string, key: string): string {
  const segments = key.split("/");
  // URL parsing resolves these, which would reach another object, outside the prefix too.
  if (segments.includes(".") || segments.includes("..")) {
    throw new RangeError(mustBe(name, 'free of "." and ".." segments', key));
  }
  if (!key.isWellFormed() || new TextEncoder().encode(key).length > MAX_KEY_BYTES) {
    throw new RangeError(mustBe(name, `well-formed text of at most ${MAX_KEY_BYTES} bytes`, key));
  }
  return segments.map(escape).join("/");
}

/** Addresses and sends the requests for one bucket and prefix. */
export class Requests {
  /** Empty, or ending in one slash. */
  readonly prefix: string;
  readonly #service: Service;
  readonly #bucket: string;
  readonly #base: string;

  constructor(service: Service, bucket: string, prefix: string) {
    if (!/^[a-z\d][\w.-]{1,253}[a-z\d]$/i.test(checkText("bucket", bucket))) {
      throw new RangeError(mustBe("bucket", "a bucket's name", bucket));
    }
    if (typeof prefix !== "string") throw new TypeError(mustBe("prefix", "a string", prefix));
    pathOf("prefix", prefix);
    this.prefix = prefix === "" || prefix.endsWith("/") ? prefix : `${prefix}/`;
    this.#service = service;
    this.#bucket = bucket;
    // AWS's certificate does not cover a name with a dot, and emulators have no name for each bucket.
    const { url, custom } = service.endpoint;
    this.#base = !custom && /^[a-z\d-]{3,63}$/.test(bucket)
      ? url.replace("//", `//${bucket}.`)
      : `${url}/${bucket}`;
  }

  /** How a copy names this object as its source. */
  copySource(key: string): string {
    return `${this.#bucket}/${pathOf("key", this.prefix + key)}`;
  }

  url({ key, query = {} }: Pick<S3Request, "key" | "query">): string {
    const path = key === undefined ? "" : `/${pathOf("key", this.prefix + key)}`;
    const search = Object.entries(query)
      .flatMap(([name, value]) => value === undefined ? [] : `${name}=${escape(value)}`).join("&");
    return this.#base + path + (search && `?${search}`);
  }

  async send<Reply>(
    operation: string,
    request: S3Request,
    read: Read<Reply>,
  ): Promise<Reply> {
    const { method, body, signal, packed } = request;
    const url = this.url(request);
    // With its true hash signed, S3 refuses a body that was damaged on the way.
    const hash = await crypto.subtle.digest("SHA-256", body ?? new Uint8Array(0));
    const headers = { ...request.headers, "x-amz-content-sha256": encodeHex(new Uint8Array(hash)) };
    return this.#service.send(operation, { method, url, headers, body }, { signal, packed }, read);
  }

  /** Sends a request whose reply has nothing but headers, and gives its ETag. */
  etag(operation: string, request: S3Request): Promise<string> {
    return this.send(operation, request, async (response, label, refuse) => {
      const text = await readText(label, response);
      if (isError(text)) throw refuse(text);
      return response.headers.get("etag") ?? "";
    });
  }

  /** Sends a request whose reply is the XML element `root`. */
  xml(operation: string, request: S3Request, root: string): Promise<string> {
    return this.send(operation, request, async (response, label, refuse) => {
      const text = await readText(label, response);
      if (text.includes(`</${root}`)) return text;
      if (isError(text)) throw refuse(text);
      // S3 sends the status of a slow write before it has the result, and can give up in between.
      const transient = SLOW_WRITES.includes(operation);
      throw new AwsError("AWS_BAD_BODY", `${label} answered without a whole ${root}`, {
        transient,
      });
    });
  }
}
