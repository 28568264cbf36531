import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkSchema, decodeText, fieldProblems } from "../internal/mod.ts";
import { RestError } from "./errors.ts";

/** A response that has been read whole. Its body can be decoded any number of times. */
export interface RestResponse {
  /** The HTTP status. */
  readonly status: number;
  /** Whether the status is from 200 to 299. */
  readonly ok: boolean;
  /** The response's headers. */
  readonly headers: Headers;
  /** The body's bytes. */
  readonly body: Uint8Array<ArrayBuffer>;
  /** The time from sending this attempt to the body's last byte, redirects included. */
  readonly latencyMs: number;
  /** The attempts that the call took, this one included. */
  readonly attempts: number;
  /** The body as text, in the charset that `Content-Type` names. */
  text(): Promise<string>;
  /** The body as JSON, or `undefined` if it is empty. */
  json<Value = unknown>(): Promise<Value>;
  /** The body as JSON, checked and typed by a Standard Schema. */
  json<Value>(schema: StandardSchemaV1<unknown, Value> | undefined): Promise<Value>;
}

type Measured = Pick<RestResponse, "status" | "headers" | "body" | "latencyMs" | "attempts">;

function decodeBody({ body, headers }: Measured): string {
  const charset = /;\s*charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1];
  if (charset === undefined) return decodeText(body);
  try {
    return new TextDecoder(charset).decode(body);
  } catch {
    // The runtime does not know that charset.
    return decodeText(body);
  }
}

export function responseOf(label: string, measured: Measured): RestResponse {
  function parse(): unknown {
    const text = decodeBody(measured);
    try {
      return text.trim() === "" ? undefined : JSON.parse(text);
    } catch {
      // No cause: the parser's message quotes the body.
      const type = measured.headers.get("content-type")?.split(";")[0] ?? "no content type";
      const message = `${label} answered with a body that is not JSON (${type})`;
      throw new RestError("REST_BAD_BODY", message, { response });
    }
  }

  async function json<Value>(schema?: StandardSchemaV1<unknown, Value>): Promise<Value> {
    if (schema === undefined) return parse() as Value;
    const result = await checkSchema("schema", schema)["~standard"].validate(parse());
    if (!result.issues) return result.value;
    const problems = fieldProblems(result.issues);
    // Only the path is quoted: some schema libraries put the value in their messages.
    const message = `${label} answered with JSON that fails its schema at ${
      problems[0]?.path || "the top"
    }`;
    throw new RestError("REST_BAD_BODY", message, { response, problems });
  }

  const response: RestResponse = {
    ...measured,
    ok: measured.status >= 200 && measured.status < 300,
    text: () => Promise.resolve(decodeBody(measured)),
    json,
  };
  return response;
}
