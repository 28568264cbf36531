import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { Guard, ipguard } from "@keelson/kit/ipguard";
import { GuardFeeds } from "@keelson/kit/ipguard/feeds";
import { durableStore } from "@keelson/kit/store/durable";

export { StoreObject } from "@keelson/kit/store/durable";

const guard = new Guard({ onWarning() {}, bans: ["192.0.2.9"] });
const feeds = new GuardFeeds(guard, {
  feeds: { drop: { action: "block", url: env.LIST_URL } },
  store: durableStore(env.STORE),
  interval: 200,
});

export default new Hono()
  .use(feeds.middleware(), ipguard(guard, { extract: (c) => c.req.query("as") }))
  .get("/", (c) => c.text("ok"));
