import type { Duration } from "../../core/mod.ts";
import {
  checkInteger,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
  parseDuration,
} from "../../internal/mod.ts";
import { AwsClient } from "../client.ts";
import { absentOn } from "../errors.ts";
import { type AwsCallOptions, type AwsOptions, checkAwsOptions } from "../options.ts";
import { Service } from "../service.ts";
import { textOf } from "../xml.ts";
import {
  checkHeaderValue,
  entriesOf,
  metadataHeaders,
  objectOf,
  type S3Entry,
  type S3Object,
} from "./objects.ts";
import { Requests } from "./requests.ts";
import { type S3Body, upload } from "./upload.ts";

/** Options for {@linkcode S3Bucket}. */
export interface S3BucketOptions extends AwsOptions {
  /** The bucket's name. */
  bucket: string;
  /** Put before every key. A slash is added if it has none at its end. */
  prefix?: string;
}

/** Options for {@linkcode S3Bucket.put}. */
export interface S3PutOptions extends AwsCallOptions {
  /** Default: a Blob's own type, or else `application/octet-stream`. */
  contentType?: string;
  /** Short ASCII texts to keep with the object. */
  metadata?: Readonly<Record<string, string>>;
}

/** Options for {@linkcode S3Bucket.list}. */
export interface S3ListOptions extends AwsCallOptions {
  /** The most keys to ask for in one request. Default: 1,000. */
  pageSize?: number;
}

/** Options for {@linkcode S3Bucket.presignGet}. */
export interface S3PresignOptions extends AwsCallOptions {
  /** How long the URL works, from a second to a week. Default: `"15m"`. */
  ttl?: Duration;
}

/** Options for {@linkcode S3Bucket.presignPut}. */
export interface S3PresignPutOptions extends S3PresignOptions {
  /** The `Content-Type` that the upload must have. Default: any. */
  contentType?: string;
}

const MAX_PRESIGNED_SECONDS = 7 * 24 * 3600;

/** One S3 bucket, under an optional key prefix. */
export class S3Bucket extends AwsClient {
  readonly #service: Service;
  readonly #requests: Requests;

  /** Checks the options. It sends nothing. */
  constructor(options: S3BucketOptions) {
    const service = new Service(
      { title: "S3", id: "s3" },
      checkAwsOptions("S3Bucket", options, ["bucket", "prefix"]),
    );
    super(service.keyring);
    this.#service = service;
    this.#requests = new Requests(service, options.bucket, options.prefix ?? "");
  }

  /** Stores an object, and gives its ETag. A large body goes in parts, in constant memory. */
  async put(key: string, body: S3Body, options: S3PutOptions = {}): Promise<string> {
    const { contentType, metadata = {}, signal } = checkOptions("put", options, [
      "contentType",
      "metadata",
      "signal",
    ]);
    const type = contentType ?? (body instanceof Blob && body.type || "application/octet-stream");
    const headers = {
      "content-type": checkHeaderValue("contentType", type),
      ...metadataHeaders(metadata),
    };
    return await upload(this.#requests, { key: checkText("key", key), headers, signal }, body);
  }

  /** Starts reading an object. `timeout` covers its headers, and `signal` its body too. */
  async get(key: string, options: AwsCallOptions = {}): Promise<S3Object> {
    const { signal } = checkOptions("get", options, ["signal"]);
    const request = { method: "GET", key: checkText("key", key), signal };
    return await this.#requests.send("GetObject", request, (response) => objectOf(key, response))
      .catch(absentOn(["NoSuchKey"], `The object ${describeValue(key)}`));
  }

  /** Removes an object, if there is one. */
  async delete(key: string, options: AwsCallOptions = {}): Promise<void> {
    const { signal } = checkOptions("delete", options, ["signal"]);
    await this.#requests.etag("DeleteObject", {
      method: "DELETE",
      key: checkText("key", key),
      signal,
    });
  }

  /** Every object whose key starts with `prefix`, in order, fetched a page at a time. */
  async *list(prefix = "", options: S3ListOptions = {}): AsyncIterableIterator<S3Entry> {
    if (typeof prefix !== "string") throw new TypeError(mustBe("prefix", "a string", prefix));
    const { pageSize = 1000, signal } = checkOptions("list", options, ["pageSize", "signal"]);
    const fixed = {
      "list-type": "2",
      // XML cannot carry every character that a key can.
      "encoding-type": "url",
      "max-keys": String(checkInteger("pageSize", pageSize, { min: 1, max: 1000 })),
      prefix: this.#requests.prefix + prefix,
    };
    let token: string | undefined;
    do {
      const request = { method: "GET", query: { ...fixed, "continuation-token": token }, signal };
      const listing = await this.#requests.xml("ListObjectsV2", request, "ListBucketResult");
      yield* entriesOf(listing, this.#requests.prefix);
      token = textOf(listing, "NextContinuationToken");
    } while (token);
  }

  /** A URL from which anyone can download the object for a while. */
  async presignGet(key: string, options: S3PresignOptions = {}): Promise<string> {
    return await this.#presign("GET", key, checkOptions("presignGet", options, ["ttl", "signal"]));
  }

  /** A URL to which anyone can upload the object for a while. */
  async presignPut(key: string, options: S3PresignPutOptions = {}): Promise<string> {
    return await this.#presign(
      "PUT",
      key,
      checkOptions("presignPut", options, ["ttl", "contentType", "signal"]),
    );
  }

  #presign(
    method: string,
    key: string,
    { ttl = "15m", contentType, signal }: S3PresignPutOptions,
  ): Promise<string> {
    const seconds = Math.floor(parseDuration(ttl, "ttl") / 1000);
    if (seconds < 1 || seconds > MAX_PRESIGNED_SECONDS) {
      throw new RangeError(mustBe("ttl", "from 1s to 7d", ttl));
    }
    const url = this.#requests.url({
      key: checkText("key", key),
      query: { "X-Amz-Expires": String(seconds) },
    });
    const headers = contentType === undefined
      ? undefined
      : { "content-type": checkHeaderValue("contentType", contentType) };
    return this.#service.presign({ method, url, headers }, signal);
  }
}
