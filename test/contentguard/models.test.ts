import { test } from "node:test";
import { inspect } from "node:util";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { anthropicModel, openAiModel, reviewer, screener } from "../../src/contentguard/mod.ts";
import { answering, drop, reply } from "../support/scripted.ts";
import { having } from "./support.ts";

const question = { system: "Be brief.", prompt: "Is it safe?" };
const user = { role: "user", content: question.prompt };

const APIS = {
  OpenAI: {
    make: openAiModel,
    answer: (content, finish_reason = "stop") =>
      reply(200, {
        choices: [{ finish_reason, message: { role: "assistant", content, refusal: null } }],
      }),
    unfinished: ["length", "content_filter", "tool_calls"],
    path: "/v1/chat/completions",
    headers: { authorization: "Bearer key-123" },
    body: {
      model: "small",
      max_completion_tokens: 1024,
      messages: [{ role: "system", content: question.system }, user],
    },
  },
  Anthropic: {
    make: anthropicModel,
    answer: (text, stop_reason = "end_turn") =>
      reply(200, {
        stop_reason,
        content: [{ type: "thinking", thinking: "YES?" }, { type: "text", text }],
      }),
    unfinished: ["max_tokens", "refusal", "pause_turn"],
    path: "/v1/messages",
    headers: { "x-api-key": "key-123", "anthropic-version": "2023-06-01" },
    body: { model: "small", max_tokens: 1024, system: question.system, messages: [user] },
  },
};

for (const [name, api] of Object.entries(APIS)) {
  const modelOn = ({ url }, options) =>
    api.make({
      model: "small",
      apiKey: "key-123",
      baseUrl: `${url}/v1`,
      retry: { attempts: 4, delay: 1 },
      ...options,
    });

  test(`${name}: the request has the documented shape`, async () => {
    using server = await answering(api.answer("NO"));
    assertEquals(
      await modelOn(server, { parameters: { temperature: 0 } }).complete(question),
      "NO",
    );
    const [{ path, headers, body }] = server.requests;
    assertEquals([path, JSON.parse(body)], [api.path, { ...api.body, temperature: 0 }]);
    for (const [header, value] of Object.entries(api.headers)) assertEquals(headers[header], value);
  });

  test(`${name}: throttling, overload and a dropped connection are retried`, async () => {
    using server = await answering(
      drop,
      reply(429, {}, { "retry-after": "0" }),
      reply(529, {}),
      api.answer("NO"),
    );
    assertEquals(await modelOn(server).complete(question), "NO");
    assertEquals(server.requests.length, 4);
  });

  test(`${name}: a refused key, or a long wait, fails at once without showing the key`, async () => {
    const echo = { error: { type: "authentication_error", message: "key-123 is wrong" } };
    using server = await answering(reply(401, echo), reply(429, echo, { "retry-after": "3600" }));
    for (const status of [401, 429]) {
      const error = await assertRejects(() => modelOn(server).complete(question));
      assertEquals(error.status, status);
      assert(!inspect(error, { depth: 9 }).includes("key-123"));
    }
    assertEquals(server.requests.length, 2);
  });

  test(`${name}: an answer that is cut short or malformed never allows a call`, async () => {
    const broken = (text) => [
      ...api.unfinished.map((reason) => api.answer(text, reason)),
      ...['{"choices":[{"message":{"content":"NO', "null", "{}", ""].map((body) =>
        reply(200, body)
      ),
    ];
    for (const [stage, text] of [[screener, "NO"], [reviewer, "ALLOW: fine"]]) {
      using server = await answering(...broken(text), api.answer(text));
      const guard = having(["The ferry leaves at nine."], {
        stages: [stage({ model: modelOn(server) })],
      });
      for (const _ of broken(text)) {
        assertEquals((await guard.check({ tool: "bash" })).verdict, "deny");
      }
      assertEquals((await guard.check({ tool: "bash" })).verdict, "allow");
    }
  });
}

const completing = (body, status) =>
  openAiModel({
    model: "small",
    baseUrl: "https://models.example/v1",
    fetch: () => Response.json(body, { status }),
  })
    .complete({ system: "", prompt: "" });

test("a compatible server's own word for a finished answer is taken", async () => {
  for (
    const [finish_reason, content] of [["eos", "NO"], ["eos_token", [{ type: "text", text: "NO" }]]]
  ) {
    assertEquals(await completing({ choices: [{ finish_reason, message: { content } }] }), "NO");
  }
});

test("a refusal names the vendor's code, and not its message", async () => {
  const error = {
    code: "context_length_exceeded",
    type: "invalid_request_error",
    message: "the prompt",
  };
  const { message, status } = await assertRejects(() => completing({ error }, 400));
  assertEquals([message.split("answered ")[1], status], ["400 (context_length_exceeded)", 400]);
});
