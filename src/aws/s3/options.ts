import type { Duration } from "../../core/mod.ts";
import type { AwsCallOptions, AwsOptions } from "../options.ts";
import type { S3Properties, S3Range } from "./objects.ts";

/** Options for {@linkcode S3Bucket}. */
export interface S3BucketOptions extends AwsOptions {
  /** The bucket's name. */
  bucket: string;
  /** Put before every key. A slash is added if it has none at its end. */
  prefix?: string;
}

/** Options for {@linkcode S3Bucket.put}. A condition that does not hold is `AWS_CONDITION_FAILED`. */
export interface S3PutOptions extends AwsCallOptions, S3Properties {
  /** Writes only over the object that has this ETag. */
  ifMatch?: string;
  /** Writes only if there is no object with this key. */
  ifNoneMatch?: "*";
}

/** Options for {@linkcode S3Bucket.copy}. A property that is not given is the source's. */
export interface S3CopyOptions extends S3PutOptions {
  /** The bucket to copy from. The source's key is then whole, with no prefix. Default: this one. */
  fromBucket?: string;
}

/** Options for {@linkcode S3Bucket.get}. */
export interface S3GetOptions extends AwsCallOptions {
  /** Reads only these of the stored bytes. */
  range?: S3Range;
  /** Fails with `AWS_CONDITION_FAILED` unless the object has this ETag. */
  ifMatch?: string;
  /** Whether to unpack an object that has a `Content-Encoding`. Default: `true`, without `range`. */
  decompress?: boolean;
}

/** Options for {@linkcode S3Bucket.list}. */
export interface S3ListOptions extends AwsCallOptions {
  /** The most keys to ask for in one request. Default: 1,000. */
  pageSize?: number;
}

/** Options for {@linkcode S3Bucket.list}, one level at a time. */
export interface S3ListLevelOptions extends S3ListOptions {
  /** Keys that have this after the prefix, usually `"/"`, are gathered into folders. */
  delimiter: string;
}

/** What both kinds of presigned URL take. */
export interface S3PresignOptions extends AwsCallOptions {
  /** How long the URL works, from a second to a week. Default: `"15m"`. */
  ttl?: Duration;
}

/** Options for {@linkcode S3Bucket.presignGet}. */
export interface S3PresignGetOptions extends S3PresignOptions {
  /** Replaces the download's `Content-Disposition`, to give it a file name. */
  contentDisposition?: string;
}

/** Options for {@linkcode S3Bucket.presignPut}. */
export interface S3PresignPutOptions extends S3PresignOptions {
  /** The `Content-Type` that the upload must have. Default: any. */
  contentType?: string;
}
