/**
 * DynamoDB, S3, Parameter Store and Secrets Manager on `fetch`, so they also run on Workers.
 *
 * @module
 */
export type { AwsClient } from "./client.ts";
export type { AwsCredentials, AwsCredentialsSource, AwsEnvironment } from "./credentials.ts";
export { attribute, type DynamoExpression, expression } from "./dynamo/expression.ts";
export { DynamoNumber } from "./dynamo/numbers.ts";
export {
  type DynamoCondition,
  type DynamoGetOptions,
  type DynamoQueryOptions,
  type DynamoScanOptions,
  DynamoTable,
  type DynamoTableOptions,
  type DynamoWriteOptions,
} from "./dynamo/table.ts";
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
export {
  S3Bucket,
  type S3BucketOptions,
  type S3ListOptions,
  type S3PresignOptions,
  type S3PresignPutOptions,
  type S3PutOptions,
} from "./s3/bucket.ts";
export type { S3Entry, S3Object } from "./s3/objects.ts";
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
