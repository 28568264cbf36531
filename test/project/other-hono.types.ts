// Never run: test/e2e/types.test.ts checks it. The app's hono is another copy, and another major.
import { type Context, Hono } from "hono5";
import { getCookie } from "hono5/cookie";
import { z } from "zod";
import { App, endpoint, openApi } from "../../src/app/mod.ts";
import { Arbiter, arbitrate } from "../../src/arbiter/mod.ts";
import {
  csrf,
  csrfToken,
  currentUser,
  getSession,
  requireAuth,
  sessions,
} from "../../src/auth/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import {
  clientAddress,
  currentClient,
  Guard,
  ipguard,
  peerAddress,
} from "../../src/ipguard/mod.ts";
import {
  cors,
  cspNonce,
  installDefaults,
  installRecovery,
  rateLimit,
} from "../../src/middleware/mod.ts";
import { bindForm, Views } from "../../src/views/mod.ts";
import { adapt, decodeJson, jsonErrors, ok, renderResult } from "../../src/web/mod.ts";
import { exactly } from "../support/types.ts";

const Order = z.object({ item: z.string() });
const app = new Hono<{ Bindings: { KEY: string }; Variables: { tenant: string } }>();

installDefaults(app, { guard: new Guard() });
installRecovery(new Hono());
app.onError(jsonErrors({ onError: (_error: unknown, c: Context) => getCookie(c, "id") }));
app.use(ipguard(new Guard(), { extract: (c: Context) => getCookie(c, "address") }));
app.use("/api/*", cors({ origins: ["https://shop.test"] }), sessions({ keys: "key" }), csrf());
app.use(rateLimit({ key: (c) => c.req.header("x-key") }));
app.use(arbitrate(new Arbiter({ key: (id: string) => id }), (c) => c.req.path));
// @ts-expect-error: a key is text
rateLimit({ key: (c: Context) => c.req.path.length });
// @ts-expect-error: it is given a context
rateLimit({ key: (text: string) => text });

const order = flow("order").body("order", Order).respond(({ state }) => ok(state.order));
app.post("/flow", requireAuth(), order.handler());
app.post("/steps", order.middleware(), (c) => c.text("done"));
app.get("/adapt/:id", adapt(({ params }) => ok(params)));
app.post("/endpoint", endpoint({ body: Order }, ({ body }) => ok(body)));
app.post("/plain", async (c) => {
  exactly<string>()(c.get("tenant"));
  await Promise.all([decodeJson(c.req, Order), bindForm(c.req, Order)]);
  const read = [csrfToken, currentUser, getSession, currentClient, peerAddress, cspNonce];
  read.forEach((reader) => reader(c));
  return clientAddress()(c) ? renderResult(ok({}), c) : new Views().render(c, "text");
});
openApi(app, { title: "Shop", version: "1" });
new App({ modules: [{ name: "shop", routes: app }] });
