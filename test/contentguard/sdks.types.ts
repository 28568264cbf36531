// The wrapped tools, client and model keep the types that their SDKs ask for.
import { Client } from "@modelcontextprotocol/sdk/client";
import { generateText, tool } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { z } from "zod";
import { ContentGuard, guardTools, screener } from "../../src/contentguard/mod.ts";

const model = new MockLanguageModelV3();
const guard = new ContentGuard({ stages: [screener({ model })] });
const count = tool({
  inputSchema: z.object({ text: z.string() }),
  execute: ({ text }) => text.length,
});
const { staticToolResults } = await generateText({
  model,
  prompt: "",
  tools: guardTools(guard, { count }, { goal: "" }),
});
staticToolResults[0].output satisfies number;

guardTools(guard, new Client({ name: "a", version: "1" }), { goal: "" }) satisfies Client;

class Shop {
  price(_: { sku: string }): number {
    return 1;
  }
}
guardTools(guard, new Shop(), { goal: "" }).price({ sku: "a" }) satisfies Promise<number>;
