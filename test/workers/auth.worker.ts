import { env } from "cloudflare:workers";
import { Hono } from "hono";
import { z } from "zod";
import { csrfField, getSession, Passwords, requireRole, Tokens } from "@keelson/kit/auth";
import { loadConfig, setting } from "@keelson/kit/config";
import { silentLogger } from "@keelson/kit/core";
import { installDefaults, rateLimit } from "@keelson/kit/middleware";
import { formBinder, Views } from "@keelson/kit/views";

const { keys } = loadConfig({ keys: setting.secrets() }, { env });
const tokens = new Tokens({ keys, issuer: "test" });
const bind = formBinder(z.object({ password: z.string() }));
const app = new Hono();

installDefaults(app, {
  logger: silentLogger,
  sessions: { keys },
  auth: { tokens, loadUser: (id) => ({ id, roles: ["admin"] }), loginPath: "/login" },
});
app.get("/login", (c) => new Views().render(c, csrfField(c)));
app.post("/login", async (c) => {
  const hash = await new Passwords({ algorithm: "bcrypt", cost: 4 }).hash("right");
  const { ok, upgradedHash } = await new Passwords().verify(
    (await bind(c.req)).value.password,
    hash,
  );
  if (ok) getSession(c).login("ana");
  return c.json({ upgraded: upgradedHash?.split("$")[1], token: ok && await tokens.sign("bia") });
});
app.get("/admin", requireRole("admin"), (c) => c.text(c.get("user").id));
app.get("/scarce", rateLimit({ rate: 1, per: "1h" }), (c) => c.text("ok"));

export default app;
