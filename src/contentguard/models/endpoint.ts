import { KeelsonError } from "../../core/mod.ts";
import { checkInteger, checkOptions, checkText, describeValue } from "../../internal/mod.ts";
import { type AsyncRetryOptions, retry, RetryExhaustedError } from "../../resilience/mod.ts";
import { RestClient, type RestClientOptions, RestError } from "../../rest/mod.ts";

/** Options for {@linkcode openAiModel} and {@linkcode anthropicModel}. */
export interface ModelOptions extends
  Pick<
    RestClientOptions,
    "headers" | "timeout" | "policy" | "fetch" | "logger" | "clock" | "random"
  > {
  /** The model's id. */
  model: string;
  /** The API key. A local server may need none. */
  apiKey?: string;
  /** Where the API is, with its version. Default: the vendor's own address. */
  baseUrl?: string | URL;
  /** The longest answer, a model's reasoning included. Default: 1,024. */
  maxTokens?: number;
  /** More fields for each request, such as `temperature`. `undefined` takes one of ours out. */
  parameters?: Readonly<Record<string, unknown>>;
  /** How throttling and outages are retried. Default: 3 attempts, and no wait longer than 10 s. */
  retry?: AsyncRetryOptions | false;
}

/** What differs between the APIs before the body. */
export interface Vendor extends Pick<RestClientOptions, "baseUrl" | "auth"> {
  readonly name: string;
  readonly path: string;
  readonly headers?: Record<string, string>;
}

export interface Endpoint {
  readonly model: string;
  readonly maxTokens: number;
  post<Reply>(body: object, signal: AbortSignal | undefined): Promise<Reply | undefined>;
}

/** Anthropic's status for an overloaded service. */
const OVERLOADED = 529;

/** Only the code of a refusal is shown, as its message may quote the prompt or the key. */
async function withVendorCode(error: unknown): Promise<unknown> {
  if (!(error instanceof RestError) || error.code !== "REST_STATUS") return error;
  const { response, transient, retryAfterMs } = error;
  const reply = Object(await response!.json().catch(() => undefined));
  const { code, type, status } = Object(reply.error ?? reply);
  const name = [code, type, status].find((said) =>
    typeof said === "string" && /^[a-z_.]{1,64}$/i.test(said)
  );
  return name
    ? new RestError(error.code, `${error.message} (${name})`, { response, transient, retryAfterMs })
    : error;
}

export function endpoint(vendor: Vendor, options: ModelOptions): Endpoint {
  const { model, maxTokens = 1024, parameters, retry: given, apiKey: _, ...client } = checkOptions(
    vendor.name,
    options,
    [
      "model",
      "apiKey",
      "baseUrl",
      "maxTokens",
      "parameters",
      "retry",
      "headers",
      "timeout",
      "policy",
      "fetch",
      "logger",
      "clock",
      "random",
    ],
  );
  const api = new RestClient({
    ...client,
    baseUrl: client.baseUrl ?? vendor.baseUrl,
    auth: vendor.auth,
    // A redirected POST would carry the prompt to another host.
    maxRedirects: 0,
  });
  const { logger, clock, random } = client;
  const attempts = retry({
    ...{
      attempts: given === false ? 1 : 3,
      delay: "500ms",
      maxDelay: "10s",
      jitter: 0.5,
      logger,
      clock,
      random,
    },
    ...given,
    retryIf: (error, attempt) =>
      error instanceof RestError && (error.transient || error.status === OVERLOADED) &&
      ((given || {}).retryIf?.(error, attempt) ?? true),
  });
  return {
    model: checkText("model", model),
    maxTokens: checkInteger("maxTokens", maxTokens, { min: 1 }),
    post: <Reply>(body: object, signal: AbortSignal | undefined): Promise<Reply> =>
      attempts
        .run(({ signal }) =>
          api.postJson<Reply>(vendor.path, { ...body, ...parameters }, {
            headers: vendor.headers,
            signal,
          }), { signal })
        .catch(async (error) => {
          throw await withVendorCode(error instanceof RetryExhaustedError ? error.cause : error);
        }),
  };
}

/** The text of an answer, whole or in parts, if the model finished it. Half of "NO, wait" is "NO". */
export function finishedAnswer(
  content: unknown,
  reason: unknown,
  endings: readonly string[],
): string {
  const text = Array.isArray(content)
    ? content.map((part) => part?.type === "text" ? part.text : "").join("")
    : content;
  const finished = endings.includes(reason as string);
  if (finished && typeof text === "string" && text !== "") return text;
  const why = finished ? "it has no text" : `it ended with ${describeValue(reason)}`;
  throw new KeelsonError("MODEL_INCOMPLETE", `The model's answer is incomplete: ${why}`);
}
