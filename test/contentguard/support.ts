import { ContentGuard } from "../../src/contentguard/mod.ts";

export const page = (text) => ({ trust: "untrusted", kind: "data", text, source: "web_fetch" });

/** A guard that has read these untrusted texts. */
export function having(texts, options) {
  const guard = new ContentGuard(options);
  for (const text of texts) guard.ingest(page(text));
  return guard;
}

/** A stage with a fixed verdict that keeps its requests. */
export function saying(verdict, name = verdict) {
  const requests = [];
  return {
    name,
    requests,
    evaluate: (request) => (requests.push(request), { verdict, rationale: `${name} says so` }),
  };
}
