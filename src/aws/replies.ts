import { printable, readAtMost, retryAfterMs } from "../internal/mod.ts";
import { AwsError } from "./errors.ts";
import { textOf } from "./xml.ts";

/** A page of DynamoDB holds 1 MB of data, which its JSON form can swell several times. */
const MAX_REPLY_BYTES = 32 << 20;
const MAX_MESSAGE_LENGTH = 500;
const MAX_RETRY_AFTER_MS = 5000;
const CONDITION_CODES = [
  "ConditionalCheckFailedException",
  "ParameterAlreadyExists",
  "PreconditionFailed",
  "ResourceExistsException",
];

export async function readText(label: string, response: Response): Promise<string> {
  const bytes = await readAtMost(response.body, MAX_REPLY_BYTES);
  if (bytes) return new TextDecoder().decode(bytes);
  throw new AwsError("AWS_BAD_BODY", `${label} answered with more than ${MAX_REPLY_BYTES} bytes`);
}

/** The object in `text`, if it is one. The parser's error is dropped, as it quotes the text. */
export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return typeof value === "object" && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

export function redact(text: string, secrets: readonly (string | undefined)[]): string {
  return secrets.reduce<string>(
    (text, secret) => secret ? text.replaceAll(secret, "[redacted]") : text,
    text,
  );
}

export function requestIdOf(headers: Headers): string | undefined {
  return headers.get("x-amzn-requestid") ?? headers.get("x-amz-request-id") ?? undefined;
}

function askedWaitMs(headers: Headers, nowMs: number): number | undefined {
  const askedMs = Number(headers.get("x-amz-retry-after")) || retryAfterMs(headers, nowMs);
  return askedMs && Math.min(askedMs, MAX_RETRY_AFTER_MS);
}

function reasonsOf(listed: unknown): (string | undefined)[] | undefined {
  if (!Array.isArray(listed)) return undefined;
  return listed.map((reason) => reason?.Code === "None" ? undefined : reason?.Code);
}

/** What is known of the request that was refused. */
export interface Circumstances {
  /** AWS echoes requests in its errors. */
  readonly secrets: readonly (string | undefined)[];
  readonly nowMs: number;
  /** Whether another attempt would differ in a way that may cure this error. */
  mended(awsCode: string): boolean;
}

/** The error that a response describes, in JSON or in XML. */
export function refusal(
  label: string,
  { status, headers }: Response,
  body: string,
  { secrets, nowMs, mended }: Circumstances,
): AwsError {
  const json = parseObject(body);
  const type = headers.get("x-amzn-errortype") ?? json?.code ?? json?.__type ??
    textOf(body, "Code");
  // The type may come as "namespace#Name:more", and a repeated header as a list.
  const awsCode = typeof type === "string" ? type.split(/[:,]/)[0].split("#").at(-1) : undefined;
  const said = String(json?.message ?? json?.Message ?? textOf(body, "Message") ?? "");
  const detail = printable(redact(said, secrets).slice(0, MAX_MESSAGE_LENGTH));
  const region = status < 404 && status !== 403 && headers.get("x-amz-bucket-region");
  const reasons = reasonsOf(json?.CancellationReasons);
  const unmet = CONDITION_CODES.includes(awsCode ?? "") || status === 412 ||
    reasons?.includes("ConditionalCheckFailed");
  // A process that froze between signing and sending. Only the message tells this from wrong keys.
  const stale = awsCode === "InvalidSignatureException" && said.includes("Signature expired");
  return new AwsError(
    unmet ? "AWS_CONDITION_FAILED" : "AWS_REFUSED",
    `${label} failed with ${awsCode ?? `status ${status}`}${detail && `: ${detail}`}` +
      (region ? ` (the bucket is in ${printable(region)})` : ""),
    {
      awsCode,
      requestId: requestIdOf(headers) ?? textOf(body, "RequestId"),
      status,
      reasons,
      retryAfterMs: askedWaitMs(headers, nowMs),
      transient: mended(awsCode ?? "") || stale || undefined,
    },
  );
}
