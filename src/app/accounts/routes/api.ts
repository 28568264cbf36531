import { Hono } from "hono";
import { currentUser, type Tokens } from "../../../auth/mod.ts";
import { ok, unauthorized } from "../../../web/mod.ts";
import { endpoint } from "../../openapi/endpoint.ts";
import { AccountReply, TokenReply } from "../schemas.ts";
import { type Desk, verify, VERSION_KEY } from "./desk.ts";

export function apiRoutes(desk: Desk, tokens: Tokens): Hono {
  const logIn = endpoint({
    summary: "Trade an email and a password for a bearer token",
    body: desk.service.schemas.login,
    responses: { 200: TokenReply, 401: desk.wording.wrongLogin },
  }, async ({ body, context }) => {
    const stored = await verify(desk, context, body);
    if (typeof stored === "string") return unauthorized(stored);
    const claims = { [VERSION_KEY]: stored.passwordVersion };
    const token = await tokens.sign(stored.account.id, { claims });
    const headers = { "cache-control": "no-store" };
    return ok({ token, expiresInMs: tokens.lifetimeMs }, { headers });
  });
  const me = endpoint(
    { summary: "The account that is asking", auth: true, responses: { 200: AccountReply } },
    ({ context }) => ok(currentUser(context)),
  );
  return new Hono().post("/login", logIn).get("/me", me);
}
