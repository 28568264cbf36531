import { type Context, Hono } from "hono";
import { currentUser, getSession, requireAuth, safeNext, type Tokens } from "../../auth/mod.ts";
import { currentClient } from "../../ipguard/mod.ts";
import { formBinder, FormState, type Views } from "../../views/mod.ts";
import { HttpError, ok, unauthorized } from "../../web/mod.ts";
import { endpoint } from "../openapi/endpoint.ts";
import { done, formStatus, withRefusal } from "../site/forms.ts";
import {
  type Account,
  AccountReply,
  type Credentials,
  Login,
  LoginForm,
  ProfileForm,
  Registration,
  TokenReply,
} from "./model.ts";
import { type FormPage, LOGIN, PROFILE, REGISTER } from "./pages.ts";
import type { Stored } from "./repository.ts";
import type { AccountService } from "./service.ts";

export interface HandlerParts {
  service: AccountService;
  views: Views;
  tokens: Tokens | undefined;
  registration: boolean;
}

/** The session value, and the token claim, that says which password it was given for. */
export const VERSION_KEY = "passwordVersion";
const WRONG_LOGIN = "The email or the password is wrong";

export function startSession(context: Context, stored: Stored, remember: boolean): void {
  getSession(context).login(stored.account.id, { remember });
  getSession(context).set(VERSION_KEY, stored.passwordVersion);
}

export function accountRoutes({ service, views, tokens, registration }: HandlerParts): Hono {
  const bindRegistration = formBinder(Registration);
  const bindLogin = formBinder(LoginForm);
  const bindProfile = formBinder(ProfileForm);

  function show(context: Context, page: FormPage, form: FormState): Promise<Response> {
    const status = formStatus(form);
    return views.render(context, page.render(context, form), { title: page.title, status });
  }

  /** A wrong password and a taken email are both answers that a guesser wants. */
  function refuse(context: Context, page: FormPage, form: FormState, error: unknown) {
    const isGuess = error instanceof HttpError && [403, 409].includes(error.status);
    if (isGuess) currentClient(context).recordFailure();
    return show(context, page, withRefusal(form, error, page.fields));
  }

  async function verify(context: Context, credentials: Credentials): Promise<Stored | undefined> {
    // Asked first, so that with no guard nobody logs in, and guessing is never unlimited.
    const client = currentClient(context);
    const stored = await service.verify(credentials);
    if (!stored) client.recordFailure();
    return stored;
  }

  const routes = new Hono();
  if (registration) {
    routes.get("/register", (c) => show(c, REGISTER, new FormState()));
    routes.post("/register", async (c) => {
      const bound = await bindRegistration(c.req);
      if (!bound.ok) return show(c, REGISTER, bound.form);
      try {
        startSession(c, await service.create(bound.value), false);
      } catch (error) {
        return refuse(c, REGISTER, bound.form, error);
      }
      return done(c, `Welcome, ${bound.value.name}.`, safeNext(c.req.query("next")));
    });
  }

  routes.get("/login", (c) => show(c, LOGIN, new FormState()));
  routes.post("/login", async (c) => {
    const bound = await bindLogin(c.req);
    if (!bound.ok) return show(c, LOGIN, bound.form);
    const stored = await verify(c, bound.value);
    if (!stored) return show(c, LOGIN, bound.form.withError("", WRONG_LOGIN));
    startSession(c, stored, bound.form.checked("remember"));
    return c.redirect(safeNext(c.req.query("next")), 303);
  });

  routes.post("/logout", (c) => {
    getSession(c).destroy();
    return done(c, "You are logged out.", "/");
  });

  routes.get("/profile", requireAuth(), (c) => show(c, PROFILE, new FormState(currentUser(c))));
  routes.post("/profile", requireAuth(), async (c) => {
    const bound = await bindProfile(c.req);
    if (!bound.ok) return show(c, PROFILE, bound.form);
    try {
      const stored = await service.changeProfile(currentUser<Account>(c)!.id, bound.value);
      if (bound.value.newPassword !== undefined) startSession(c, stored, false);
    } catch (error) {
      return refuse(c, PROFILE, bound.form, error);
    }
    return done(c, "Your profile is saved.", "/account/profile");
  });

  if (!tokens) return routes;
  const responses = { 200: TokenReply, 401: WRONG_LOGIN };
  const apiLogin = endpoint(
    { summary: "Trade an email and a password for a bearer token", body: Login, responses },
    async ({ body, context }) => {
      const stored = await verify(context, body);
      if (!stored) return unauthorized(WRONG_LOGIN);
      const claims = { [VERSION_KEY]: stored.passwordVersion };
      const token = await tokens.sign(stored.account.id, { claims });
      const headers = { "cache-control": "no-store" };
      return ok({ token, expiresInMs: tokens.lifetimeMs }, { headers });
    },
  );
  const me = endpoint(
    { summary: "The account that is asking", auth: true, responses: { 200: AccountReply } },
    ({ context }) => ok(currentUser(context)),
  );
  return routes.post("/api/login", apiLogin).get("/api/me", me);
}
