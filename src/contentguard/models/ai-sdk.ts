import { finishedAnswer } from "./endpoint.ts";
import type { Model } from "./model.ts";

/** A language model of the Vercel AI SDK, version 5 or later, such as `openai("your-model")`. */
export interface AiSdkModel {
  /** Asks it once. */
  doGenerate(options: never): PromiseLike<{
    content: readonly { type: string }[];
    finishReason: string | { unified: string };
  }>;
}

export function fromAiSdk(model: AiSdkModel): Model {
  return {
    async complete({ system, prompt, signal }): Promise<string> {
      const messages = [
        { role: "system", content: system },
        { role: "user", content: [{ type: "text", text: prompt }] },
      ];
      const { content, finishReason } = await model.doGenerate(
        { prompt: messages, abortSignal: signal } as never,
      );
      const reason = typeof finishReason === "string" ? finishReason : finishReason?.unified;
      return finishedAnswer(content, reason, ["stop"]);
    },
  };
}
