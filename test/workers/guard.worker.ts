import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { Guard, ipguard } from "@keelson/kit/ipguard";
import { SharedGuard } from "@keelson/kit/ipguard/shared";
import { durableStore } from "@keelson/kit/store/durable";

export { StoreObject } from "@keelson/kit/store/durable";

// Each name stands for an isolate, with a guard of its own.
const app = new Hono();
for (const name of ["one", "two"]) {
  const guard = new Guard({ maxRetry: 2, blockCountries: ["AQ"], countryExempt: [] });
  const shared = new SharedGuard(guard, { store: durableStore(env.STORE), interval: 50 });
  app.use(`/${name}/*`, shared.middleware(), ipguard(guard, { failureStatuses: [404] }));
  app.get(`/${name}/health`, (c) => c.text("ok"));
}

export default app;
