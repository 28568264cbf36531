import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { Arbiter, arbitrate } from "@keelson/kit/arbiter";
import { systemClock } from "@keelson/kit/core";
import { flow } from "@keelson/kit/flow";
import { callJson } from "@keelson/kit/flow/rest";
import {
  chain,
  metrics,
  ProviderManager,
  resilient,
  stateful,
  tracing,
} from "@keelson/kit/provider";
import {
  bulkhead,
  circuitBreaker,
  compose,
  injectJitter,
  rateLimiter,
  retry,
  timeout,
} from "@keelson/kit/resilience";
import { RestClient } from "@keelson/kit/rest";
import { memoryStore } from "@keelson/kit/store";

const ending = (promise) => promise.catch((error) => error.code ?? error.message);
const pause = (signal) => systemClock.sleep(10, { signal });

const pool = bulkhead({ maxConcurrency: 2, maxQueue: 100 });
const policy = compose(
  retry({ delay: 1, jitter: 0.5 }),
  rateLimiter({ rate: 200, burst: 1 }),
  circuitBreaker({ failures: 100 }),
  pool,
  timeout("1m"),
  injectJitter({ max: 2 }),
);

const api = new RestClient({
  baseUrl: env.API,
  auth: { oauth2: { tokenUrl: `${env.API}/token`, clientId: "id", clientSecret: "secret" } },
  retry: { delay: 1 },
});
const proxy = flow("proxy").enrich("reply", callJson(api, { path: "/{name}" })).respondWith(
  "reply",
);

let version = 0;
const updates = new Arbiter({
  key: () => "doc",
  valid: (sent) => pause().then(() => sent > version),
  supersedes: (sent, other) => sent > other,
  finalize: (sent) => version = sent,
  rateLimit: { rate: 100, burst: 1 },
});

const wrap = chain(metrics(), tracing(), resilient({ retry: { delay: 1 }, timeout: "1m" }));
let starts = 0;
const adder = {
  name: "adder",
  start: () => pause().then(() => starts++),
  execute: (before, { signal }) => pause(signal).then(() => before + 1),
  async *stream() {
    yield* [await pause().then(() => "a"), "b"];
  },
};
const counter = stateful(wrap(adder), {
  store: memoryStore(),
  key: () => "count",
  inject: (_, before = 0) => before,
  extract: (_, after) => after,
});
const broken = { name: "broken", execute: () => Promise.reject(new Error("down")) };
const manager = new ProviderManager({ providers: [wrap(broken), counter] });

const one = bulkhead({ maxConcurrency: 1, maxQueue: 1 });
const turns = new Arbiter({ key: () => "key" });

export default new Hono()
  .get("/policy", async (c) =>
    c.json(
      await policy.run(async ({ attempt, signal }) => {
        await pause(signal);
        if (attempt === 1) throw new Error("first");
        return pool.running;
      }),
    ))
  .get("/proxy/:name", proxy.handler())
  .get("/post", async (c) => {
    await api.get("/warm");
    return c.json(await ending(api.post("/reset", { pay: 1 })));
  })
  .get(
    "/stall",
    async (c) => c.json(await ending(api.get("/stall", { timeout: 20, retry: false }))),
  )
  .get("/update/:version", arbitrate(updates, (c) => Number(c.req.param("version"))), async (c) => {
    const before = version;
    await pause();
    return c.json({ alone: version === before });
  })
  .get("/count", async (c) => c.json(await manager.run((one, options) => one.execute(0, options))))
  .get("/stream", async (c) => c.json(await Array.fromAsync(counter.stream())))
  .get("/abandon", (c) => {
    // Not awaited: Workers drop these with the request, and they never free what they hold.
    for (let call = 0; call < 2; call++) turns.run(call, () => systemClock.sleep("1h"));
    one.run(() => systemClock.sleep("1h"));
    return c.json([one.running, turns.running, turns.waiting]);
  })
  .get("/after", async (c) => c.json(await Promise.all([one.run(() => 1), turns.run(0, () => 2)])))
  .get("/state", (c) => c.json({ version, starts, keys: updates.keys + turns.keys }));
