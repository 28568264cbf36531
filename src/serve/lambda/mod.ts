/**
 * A fetch handler as an AWS Lambda function, behind API Gateway (v1 and v2), a function URL, an
 * Application Load Balancer or VPC Lattice.
 *
 * @example
 * ```ts
 * import { lambdaHandler } from "@keelson/kit/serve/lambda";
 *
 * export const handler = lambdaHandler({ fetch: () => new Response("hello") });
 * ```
 *
 * @module
 */
export {
  type LambdaBindings,
  type LambdaHandler,
  lambdaHandler,
  type LambdaOptions,
} from "./handler.ts";
export type { LambdaResult } from "./results.ts";
