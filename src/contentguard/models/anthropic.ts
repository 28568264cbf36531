import { endpoint, finishedAnswer, type ModelOptions } from "./endpoint.ts";
import type { Model } from "./model.ts";

interface Message {
  stop_reason?: string;
  content?: { type?: string; text?: string }[];
}

/**
 * A {@linkcode Model} on Anthropic's Messages API.
 *
 * `complete` rejects with a `RestError`, a `TimeoutError` or the code `MODEL_INCOMPLETE`.
 *
 * @example
 * ```ts
 * import { anthropicModel } from "@keelson/kit/contentguard";
 *
 * const model = anthropicModel({ apiKey: "your-key", model: "your-model" });
 * ```
 */
export function anthropicModel(options: ModelOptions): Model {
  const { model, maxTokens, post } = endpoint({
    name: "anthropicModel",
    baseUrl: "https://api.anthropic.com/v1",
    path: "/messages",
    headers: { "anthropic-version": "2023-06-01" },
    auth: options?.apiKey === undefined
      ? undefined
      : { apiKey: { header: "x-api-key", value: options.apiKey } },
  }, options);
  return {
    async complete({ system, prompt, signal }): Promise<string> {
      const messages = [{ role: "user", content: prompt }];
      const reply = await post<Message>({ model, max_tokens: maxTokens, system, messages }, signal);
      return finishedAnswer(reply?.content, reply?.stop_reason, ["end_turn"]);
    },
  };
}
