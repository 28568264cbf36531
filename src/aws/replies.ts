import { printable, readAtMost } from "../internal/mod.ts";
import { AwsError } from "./errors.ts";
import { textOf } from "./xml.ts";

/** A page of DynamoDB holds 1 MB of data, which its JSON form can swell several times. */
const MAX_REPLY_BYTES = 32 << 20;
const MAX_MESSAGE_LENGTH = 500;
const CONDITION_CODES = [
  "ConditionalCheckFailedException",
  "ParameterAlreadyExists",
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

/** The error that a response describes, in JSON or in XML. AWS echoes requests, hence `secrets`. */
export function refusal(
  label: string,
  { status, headers }: Response,
  body: string,
  secrets: readonly (string | undefined)[],
): AwsError {
  const json = parseObject(body);
  const type = headers.get("x-amzn-errortype") ?? json?.__type ?? textOf(body, "Code");
  // The type may come as "namespace#Name:more".
  const awsCode = typeof type === "string" ? type.split(":")[0].split("#").at(-1) : undefined;
  const said = String(json?.message ?? json?.Message ?? textOf(body, "Message") ?? "");
  const requestId = headers.get("x-amzn-requestid") ?? headers.get("x-amz-request-id") ??
    textOf(body, "RequestId");
  const detail = printable(redact(said, secrets).slice(0, MAX_MESSAGE_LENGTH));
  return new AwsError(
    CONDITION_CODES.includes(awsCode ?? "") ? "AWS_CONDITION_FAILED" : "AWS_REFUSED",
    `${label} failed with ${awsCode ?? `status ${status}`}${detail && `: ${detail}`}`,
    { awsCode, requestId, status },
  );
}
