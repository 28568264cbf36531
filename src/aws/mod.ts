/**
 * DynamoDB, S3, Parameter Store and Secrets Manager on `fetch`, so they also run on Workers.
 *
 * @example
 * ```ts
 * import { S3Bucket } from "@keelson/kit/aws";
 *
 * const credentials = { accessKeyId: "your-id", secretAccessKey: "your-key" };
 * const files = new S3Bucket({ region: "sa-east-1", bucket: "files", credentials });
 * console.log(await files.presignGet("report.pdf"));
 * ```
 *
 * @module
 */
export type { AwsClient } from "./client.ts";
export type { AwsCredentials, AwsCredentialsSource, AwsEnvironment } from "./credentials.ts";
export { DynamoBatchError } from "./dynamo/batch.ts";
export { attribute, type DynamoExpression, expression } from "./dynamo/expression.ts";
export { DynamoNumber } from "./dynamo/numbers.ts";
export type {
  DynamoAction,
  DynamoActions,
  DynamoChanges,
  DynamoCondition,
  DynamoGetManyOptions,
  DynamoGetOptions,
  DynamoQueryOptions,
  DynamoScanOptions,
  DynamoTableOptions,
  DynamoWriteOptions,
} from "./dynamo/options.ts";
export { DynamoTable } from "./dynamo/table.ts";
export { AwsError, type AwsErrorCode, type AwsErrorDetails } from "./errors.ts";
export type { AwsCallOptions, AwsOptions } from "./options.ts";
export {
  type Parameter,
  type ParameterGetOptions,
  type ParameterListOptions,
  type ParameterPutOptions,
  ParameterStore,
  type ParameterStoreOptions,
  type ParameterType,
} from "./parameters.ts";
export { S3Bucket } from "./s3/bucket.ts";
export type { S3Entry, S3Folder, S3Head, S3Object, S3Properties, S3Range } from "./s3/objects.ts";
export type {
  S3BucketOptions,
  S3CopyOptions,
  S3GetOptions,
  S3ListLevelOptions,
  S3ListOptions,
  S3PresignGetOptions,
  S3PresignOptions,
  S3PresignPutOptions,
  S3PutOptions,
} from "./s3/options.ts";
export type { S3Body } from "./s3/upload.ts";
export {
  type SecretCreateOptions,
  type SecretDeleteOptions,
  type SecretGetOptions,
  type SecretJsonOptions,
  type SecretRotateOptions,
  SecretsManager,
  type SecretSummary,
} from "./secrets.ts";
