// The orders service, with bans that hold on every instance. Start Redis, and then several of these:
//   REDIS_URL=redis://127.0.0.1:6379 PORT=8001 deno run -A examples/shared-guard/main.ts
import process from "node:process";
import { Redis } from "ioredis";
import { Container } from "@keelson/kit/core";
import { SharedGuard } from "@keelson/kit/ipguard/shared";
import { redisStore } from "@keelson/kit/redis";
import { httpServer, stopOnSignal } from "@keelson/kit/serve";
import { ordersService } from "../orders/app.ts";
import { printWelcome, readEnvironment } from "../orders/environment.ts";

const { port, ...settings } = readEnvironment();
const { app, guard } = ordersService(settings);
// The guard warns of a lost connection, so the client need not.
const redis = new Redis(process.env.REDIS_URL ?? "redis://127.0.0.1:6379").on("error", () => {});

const container = new Container()
  .add("redis", { stop: () => redis.disconnect() })
  .add("bans", new SharedGuard(guard, { store: redisStore(redis, { prefix: "orders" }) }))
  .add("http", httpServer({ port, fetch: app.fetch }));
await container.start();
stopOnSignal(container);
printWelcome(container.get("http").port);
