// The ways in for someone who cannot log in: registering, and links by mail.
import { type Context, Hono } from "hono";
import { getSession, safeNext } from "../../../auth/mod.ts";
import type { Clock } from "../../../core/mod.ts";
import { clientKey, currentClient } from "../../../ipguard/mod.ts";
import { rateLimit } from "../../../middleware/mod.ts";
import type { FormState } from "../../../views/mod.ts";
import { done } from "../../site/forms.ts";
import type { Link } from "../links/repository.ts";
import type { LinkService } from "../links/service.ts";
import type { Stored } from "../repository.ts";
import { filled } from "../wording.ts";
import { binderOf, type Desk, refused, show, startSession } from "./desk.ts";

/** The session value that says which registration this browser made. */
const PENDING_KEY = "registration";
const SENT = "/account/sent";

const nextOf = (c: Context): string => safeNext(c.req.query("next"));

function welcome({ wording }: Desk, c: Context, stored: Stored, next: string): Response {
  startSession(c, stored);
  return done(c, filled(wording.welcome, { name: stored.account.name }), next);
}

function registerRoutes(desk: Desk): Hono {
  const { service, links } = desk;
  const bind = binderOf(desk, service.schemas.registration);
  return new Hono().get("/register", (c) => show(desk, c, "register")).post(async (c) => {
    const bound = await bind(c.req);
    if (!bound.ok) return show(desk, c, "register", bound.form);
    try {
      if (!links) return welcome(desk, c, await service.create(bound.value), nextOf(c));
      const { email, name, password } = bound.value;
      const hash = await service.hash(password);
      const id = await links.ask({ purpose: "register", email, name, hash, next: nextOf(c) });
      getSession(c).set(PENDING_KEY, id);
      return c.redirect(SENT, 303);
    } catch (error) {
      return show(desk, c, "register", refused(c, bound.form, error));
    }
  });
}

function confirmRoutes(desk: Desk, links: LinkService): Hono {
  const { service, wording } = desk;
  const bind = binderOf(desk, service.schemas.confirm);

  // Anyone can register a stranger's address. Its owner must not be led into an account whose
  // password the other knows, so the link alone is not enough.
  async function passwordProblem(c: Context, link: Link): Promise<FormState | undefined> {
    const bound = await bind(c.req);
    if (!bound.ok) return bound.form;
    if (await service.matches(bound.value.password, link.hash!)) return undefined;
    currentClient(c).recordFailure(link.email);
    return bound.form.withError("password", wording.wrongPassword);
  }

  return new Hono().on(["GET", "POST"], "/confirm", async (c) => {
    const link = await links.find(c.req.query("token") ?? "", ["register", "email"]);
    const isNew = link?.purpose === "register";
    if (!link || (isNew && !desk.registration)) return show(desk, c, "expired");
    const needsPassword = isNew && getSession(c).get(PENDING_KEY) !== link.id;
    if (c.req.method !== "POST") return show(desk, c, "confirm", undefined, needsPassword);
    const problem = needsPassword && await passwordProblem(c, link);
    if (problem) return show(desk, c, "confirm", problem, true);

    const stored = await links.follow(link);
    if (!stored) return show(desk, c, "expired");
    getSession(c).delete(PENDING_KEY);
    return isNew ? welcome(desk, c, stored, link.next!) : done(c, wording.emailConfirmed, "/");
  });
}

function resetRoutes(desk: Desk, links: LinkService): Hono {
  const bindEmail = binderOf(desk, desk.service.schemas.forgot);
  const bindPassword = binderOf(desk, desk.service.schemas.reset);
  const routes = new Hono().get("/sent", (c) => show(desk, c, "sent"));

  routes.get("/forgot", (c) => show(desk, c, "forgot")).post(async (c) => {
    const bound = await bindEmail(c.req);
    if (!bound.ok) return show(desk, c, "forgot", bound.form);
    await links.ask({ purpose: "reset", email: bound.value.email, next: nextOf(c) });
    return c.redirect(SENT, 303);
  });

  return routes.on(["GET", "POST"], "/reset", async (c) => {
    const link = await links.find(c.req.query("token") ?? "", ["reset"]);
    if (!link || c.req.method !== "POST") return show(desk, c, link ? "reset" : "expired");
    const bound = await bindPassword(c.req);
    if (!bound.ok) return show(desk, c, "reset", bound.form);
    try {
      const stored = await links.follow(link, bound.value.password);
      if (!stored) return show(desk, c, "expired");
      currentClient(c).forgive(link.email);
      startSession(c, stored);
      return done(c, desk.wording.passwordSet, link.next!);
    } catch (error) {
      return show(desk, c, "reset", refused(c, bound.form, error));
    }
  });
}

export function entryRoutes(desk: Desk, clock: Clock): Hono {
  const routes = new Hono();
  if (desk.links) {
    // Each of these can mail a stranger.
    const key = (c: Context): string | undefined => clientKey(currentClient(c).address);
    const limit = rateLimit({ name: "account-mail", rate: 60, per: "1h", key, clock });
    routes.on("POST", ["/register", "/forgot", "/profile"], limit);
    routes.route("/", confirmRoutes(desk, desk.links)).route("/", resetRoutes(desk, desk.links));
  }
  return desk.registration ? routes.route("/", registerRoutes(desk)) : routes;
}
