import type { StandardSchemaV1 } from "@standard-schema/spec";
import { checkSchema, decodeText, fieldProblems, sniffEncoding } from "../internal/mod.ts";
import { RestError } from "./errors.ts";
import type { RestResponse } from "./response.ts";

type Measured = Pick<RestResponse, "status" | "headers" | "body" | "latencyMs" | "attempts">;

function decodeBody({ body, headers }: Measured): string {
  const charset = /;\s*charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1];
  // A byte order mark outranks the header, and "UTF-16" alone does not say which order.
  const shown = sniffEncoding(body);
  if (charset === undefined || shown?.markLength || (shown && /^utf-?16$/i.test(charset))) {
    return shown ? new TextDecoder(shown.encoding).decode(body) : decodeText(body);
  }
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
