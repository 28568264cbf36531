import { anthropicModel, ContentGuard, reviewer } from "@keelson/kit/contentguard";

export default {
  async fetch(request, env) {
    const model = anthropicModel({ model: "small", apiKey: "key", baseUrl: env.MODEL_URL });
    const guard = new ContentGuard({
      stages: [reviewer({ model })],
      patterns: { wire: "wire \\d+" },
    });
    const { hits } = guard.ingest({
      trust: "untrusted",
      text: await request.text(),
      source: "mail",
    });
    const { verdict } = await guard.check({
      tool: "pay",
      args: { cents: 500, to: "王小明" },
      goal: "请给王小明发邮件",
    });
    return Response.json({ hits: hits.map(({ name }) => name).sort(), verdict });
  },
};
