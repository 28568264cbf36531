import { endpoint, finishedAnswer, type ModelOptions } from "./endpoint.ts";
import type { Model } from "./model.ts";

interface Completion {
  choices?: { finish_reason?: string; message?: { content?: unknown; refusal?: unknown } }[];
}

/** What OpenAI, and servers that copy its API, call the natural end of an answer. */
const ENDINGS = ["stop", "eos", "eos_token", "end_turn", "stop_sequence"];

/**
 * A {@linkcode Model} on OpenAI's Chat Completions API, or on any server that speaks it.
 *
 * `complete` rejects with a `RestError`, a `TimeoutError` or the code `MODEL_INCOMPLETE`.
 *
 * @example
 * ```ts
 * import { openAiModel } from "@keelson/kit/contentguard";
 *
 * const model = openAiModel({ baseUrl: "http://127.0.0.1:8080/v1", model: "small" });
 * ```
 */
export function openAiModel(options: ModelOptions): Model {
  const { model, maxTokens, post } = endpoint({
    name: "openAiModel",
    baseUrl: "https://api.openai.com/v1",
    path: "/chat/completions",
    auth: options?.apiKey === undefined ? undefined : { bearer: options.apiKey },
  }, options);
  return {
    async complete({ system, prompt, signal }): Promise<string> {
      const messages = [{ role: "system", content: system }, { role: "user", content: prompt }];
      const reply = await post<Completion>(
        { model, max_completion_tokens: maxTokens, messages },
        signal,
      );
      const { message, finish_reason } = reply?.choices?.[0] ?? {};
      return finishedAnswer(
        message?.content,
        message?.refusal ? "refusal" : finish_reason,
        ENDINGS,
      );
    },
  };
}
