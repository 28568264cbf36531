import { Redis } from "ioredis";
import { RedisCache, redisStore } from "@keelson/kit/redis";
import { storeContract } from "@keelson/kit/store/contract";

let url;
const open = () => new Redis(url);
const cache = new RedisCache(open, { prefix: "worker" });
const store = redisStore(open, { prefix: "worker" });

export default {
  async fetch(request, env) {
    url = env.REDIS_URL;
    if (new URL(request.url).pathname === "/visit") {
      const visits = await store.update("visits", (count = 0) => count + 1);
      await cache.setFields("seen", { [visits]: "yes" });
      return Response.json(visits);
    }
    const client = open();
    for (const check of storeContract) await check.run(redisStore(client));
    client.disconnect();
    return Response.json(await cache.getFields("seen"));
  },
};
