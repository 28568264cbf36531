import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkText,
  describeValue,
  mustBe,
  parseDuration,
} from "../../internal/mod.ts";
import { AwsClient } from "../client.ts";
import { absentOn, AwsError } from "../errors.ts";
import { type AwsCallOptions, checkAwsOptions } from "../options.ts";
import { Service } from "../service.ts";
import { textOf } from "../xml.ts";
import { copy } from "./copy.ts";
import { download, head } from "./download.ts";
import {
  checkHeaderValue,
  conditionHeaders,
  PROPERTY_OPTIONS,
  propertyHeaders,
} from "./headers.ts";
import { entriesOf } from "./listing.ts";
import type { S3Entry, S3Folder, S3Head, S3Object } from "./objects.ts";
import type {
  S3BucketOptions,
  S3CopyOptions,
  S3GetOptions,
  S3ListLevelOptions,
  S3ListOptions,
  S3PresignGetOptions,
  S3PresignPutOptions,
  S3PutOptions,
} from "./options.ts";
import { Requests } from "./requests.ts";
import { type S3Body, upload } from "./upload.ts";

const PUT_OPTIONS = [...PROPERTY_OPTIONS, "ifMatch", "ifNoneMatch", "signal"] as const;
const MAX_PRESIGNED_SECONDS = 7 * 24 * 3600;

/**
 * One S3 bucket, under an optional key prefix.
 *
 * Calls reject with an {@linkcode AwsError}, a `NotFoundError` or a `TimeoutError`.
 *
 * @example
 * ```ts
 * import { S3Bucket } from "@keelson/kit/aws";
 *
 * const receipts = new S3Bucket({ region: "sa-east-1", bucket: "files", prefix: "receipts" });
 *
 * export async function publish(name: string, pdf: Uint8Array): Promise<string> {
 *   await receipts.put(name, pdf, { contentType: "application/pdf", ifNoneMatch: "*" });
 *   return await receipts.presignGet(name, { ttl: "5m" });
 * }
 * ```
 */
export class S3Bucket extends AwsClient {
  readonly #service: Service;
  readonly #requests: Requests;

  /** Checks the options. It sends nothing. */
  constructor(options: S3BucketOptions) {
    const service = new Service(
      { title: "S3", id: "s3", sdkId: "S3" },
      checkAwsOptions("S3Bucket", options, ["bucket", "prefix"]),
      { "aws.s3.bucket": options.bucket },
    );
    super(service.keyring);
    this.#service = service;
    this.#requests = new Requests(service, options.bucket, options.prefix ?? "");
  }

  /** Stores an object, and gives its ETag. A large body goes in parts, in constant memory. */
  async put(key: string, body: S3Body, options: S3PutOptions = {}): Promise<string> {
    const { contentType, signal } = checkOptions("put", options, PUT_OPTIONS);
    const type = contentType ?? (body instanceof Blob && body.type || "application/octet-stream");
    const headers = propertyHeaders({ ...options, contentType: type });
    const target = { key: checkText("key", key), headers, signal };
    return await upload(this.#requests, target, conditionHeaders(options), body).catch((cause) => {
      if (options.ifMatch === undefined || cause?.awsCode !== "NoSuchKey") throw cause;
      const { message, awsCode, requestId, status } = cause as AwsError;
      throw new AwsError("AWS_CONDITION_FAILED", message, { awsCode, requestId, status });
    });
  }

  /** Starts reading an object. `timeout` covers its headers, and `signal` its body too. */
  async get(key: string, options: S3GetOptions = {}): Promise<S3Object> {
    const { range, decompress } = checkOptions("get", options, [
      "range",
      "ifMatch",
      "decompress",
      "signal",
    ]);
    if (checkBoolean("decompress", decompress ?? false) && range !== undefined) {
      throw new TypeError("A range of an object cannot be decompressed");
    }
    return await download(this.#requests, checkText("key", key), options)
      .catch(absentOn(["NoSuchKey"], `The object ${describeValue(key)}`));
  }

  /** What is known of an object, without its bytes. Rejects with a `NotFoundError` if there is none. */
  async head(key: string, options: AwsCallOptions = {}): Promise<S3Head> {
    const { signal } = checkOptions("head", options, ["signal"]);
    return await head(this.#requests, checkText("key", key), signal);
  }

  /** Copies an object of up to 5 GB within S3, and gives the copy's ETag. */
  async copy(from: string, to: string, options: S3CopyOptions = {}): Promise<string> {
    const { fromBucket } = checkOptions("copy", options, [...PUT_OPTIONS, "fromBucket"]);
    const source = fromBucket === undefined
      ? this.#requests
      : new Requests(this.#service, fromBucket, "");
    return await copy(
      [source, checkText("from", from)],
      [this.#requests, checkText("to", to)],
      options,
    )
      .catch(absentOn(["NoSuchKey"], `The object ${describeValue(from)}`));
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

  /** The objects and the folders directly under `prefix`. */
  list(prefix: string, options: S3ListLevelOptions): AsyncIterableIterator<S3Entry | S3Folder>;
  /** Every object whose key starts with `prefix`, in order, fetched a page at a time. */
  list(prefix?: string, options?: S3ListOptions): AsyncIterableIterator<S3Entry>;
  async *list(
    prefix = "",
    options: Partial<S3ListLevelOptions> = {},
  ): AsyncIterableIterator<S3Entry | S3Folder> {
    if (typeof prefix !== "string") throw new TypeError(mustBe("prefix", "a string", prefix));
    const { pageSize = 1000, delimiter, signal } = checkOptions("list", options, [
      "pageSize",
      "delimiter",
      "signal",
    ]);
    const fixed = {
      "list-type": "2",
      // XML cannot carry every character that a key can.
      "encoding-type": "url",
      "max-keys": String(checkInteger("pageSize", pageSize, { min: 1, max: 1000 })),
      prefix: this.#requests.prefix + prefix,
      delimiter: delimiter === undefined ? undefined : checkText("delimiter", delimiter),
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
  async presignGet(key: string, options: S3PresignGetOptions = {}): Promise<string> {
    return await this.#presign(
      "GET",
      key,
      checkOptions("presignGet", options, ["ttl", "contentDisposition", "signal"]),
    );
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
    { ttl = "15m", contentType, contentDisposition, signal }:
      & S3PresignPutOptions
      & S3PresignGetOptions,
  ): Promise<string> {
    const seconds = Math.floor(parseDuration(ttl, "ttl") / 1000);
    if (seconds < 1 || seconds > MAX_PRESIGNED_SECONDS) {
      throw new RangeError(mustBe("ttl", "from 1s to 7d", ttl));
    }
    const url = this.#requests.url({
      key: checkText("key", key),
      query: {
        "X-Amz-Expires": String(seconds),
        "response-content-disposition": contentDisposition &&
          checkHeaderValue("contentDisposition", contentDisposition),
      },
    });
    const headers = contentType === undefined
      ? undefined
      : { "content-type": checkHeaderValue("contentType", contentType) };
    return this.#service.presign({ method, url, headers }, signal);
  }
}
