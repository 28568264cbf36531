import type { StandardSchemaV1 } from "@standard-schema/spec";
import { KeelsonError, NotFoundError } from "../core/mod.ts";
import { fieldProblems } from "../internal/mod.ts";

/** The ways in which a call to AWS fails, apart from a `NotFoundError` and a `TimeoutError`. */
export type AwsErrorCode =
  | "AWS_REFUSED"
  | "AWS_CONDITION_FAILED"
  | "AWS_NETWORK"
  | "AWS_BAD_BODY"
  | "AWS_CREDENTIALS";

/** What an {@linkcode AwsError} can carry. */
export interface AwsErrorDetails extends ErrorOptions {
  /** AWS's own name for the error. */
  awsCode?: string;
  /** The id that AWS gave the request. */
  requestId?: string;
  /** The status of the response. */
  status?: number;
  /** Whether the same call could succeed later. Default: by `status` and `awsCode`. */
  transient?: boolean;
  /** The wait that AWS asked for. */
  retryAfterMs?: number;
  /** Why a transaction was cancelled. */
  reasons?: readonly (string | undefined)[];
}

const TRANSIENT_STATUSES = [429, 500, 502, 503, 504];
/** From here up, Cloudflare's statuses stand for a connection that failed. */
const FIRST_PROXY_STATUS = 520;
/** Those that the official SDK retries. AWS sends most of them with status 400. */
const TRANSIENT_CODES = [
  "BandwidthLimitExceeded",
  "EC2ThrottledException",
  "LimitExceededException",
  "PriorRequestNotComplete",
  "ProvisionedThroughputExceededException",
  "ReplicatedWriteConflictException",
  "RequestLimitExceeded",
  "RequestThrottled",
  "RequestThrottledException",
  "RequestTimeout",
  "RequestTimeoutException",
  "SlowDown",
  "ThrottledException",
  "Throttling",
  "ThrottlingException",
  "TooManyRequestsException",
  "TransactionInProgressException",
];

/** A call to AWS that failed. */
export class AwsError extends KeelsonError<AwsErrorCode> {
  /** The class's name. */
  override name = "AwsError";
  /** AWS's own name for the error, such as `AccessDenied`. */
  readonly awsCode: string | undefined;
  /** The id that AWS gave the request, which its support asks for. */
  readonly requestId: string | undefined;
  /** The status of the response, if there was one. */
  readonly status: number | undefined;
  /** Whether the same call could succeed later: throttling, a server's fault or a network error. */
  readonly transient: boolean;
  /** The wait that AWS asked for, up to five seconds. */
  readonly retryAfterMs: number | undefined;
  /** For a cancelled transaction, AWS's code for each action that failed, in the actions' order. */
  readonly reasons: readonly (string | undefined)[] | undefined;

  /** Makes an error. */
  constructor(code: AwsErrorCode, message: string, details: AwsErrorDetails = {}) {
    super(code, message, details);
    this.awsCode = details.awsCode;
    this.requestId = details.requestId;
    this.status = details.status;
    this.retryAfterMs = details.retryAfterMs;
    this.reasons = details.reasons;
    const { status = 0, awsCode = "" } = details;
    this.transient = details.transient ?? (code === "AWS_NETWORK" ||
      TRANSIENT_STATUSES.includes(status) || status >= FIRST_PROXY_STATUS ||
      TRANSIENT_CODES.includes(awsCode));
  }
}

/** A rejection handler that turns these AWS codes into the shared not-found error. */
export function absentOn(awsCodes: readonly string[], what: string): (error: unknown) => never {
  return (cause) => {
    if (!(cause instanceof AwsError && awsCodes.includes(cause.awsCode ?? ""))) throw cause;
    throw new NotFoundError(`${what} does not exist`, { cause });
  };
}

/** Checks a value that AWS held against the caller's schema, if there is one. */
export async function conform<Value>(
  schema: StandardSchemaV1<unknown, Value> | undefined,
  value: unknown,
  what: string,
): Promise<Value> {
  if (schema === undefined) return value as Value;
  const result = await schema["~standard"].validate(value);
  if (!result.issues) return result.value;
  // Only the paths are quoted: some schema libraries put the value, maybe a secret, in their messages.
  const paths = fieldProblems(result.issues).map(({ path }) => path || "the top");
  throw new AwsError("AWS_BAD_BODY", `${what} fails its schema at ${paths.slice(0, 5).join(", ")}`);
}
