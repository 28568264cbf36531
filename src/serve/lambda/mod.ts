/**
 * A fetch handler as an AWS Lambda function, behind API Gateway (v1 and v2), a function URL or an
 * Application Load Balancer. It stands on the adapter of hono 4.
 *
 * @module
 */
export {
  type LambdaBindings,
  type LambdaHandler,
  lambdaHandler,
  type LambdaOptions,
  type LambdaResult,
} from "./handler.ts";
