import { Hono } from "hono";
import { currentUser, getSession, requireAuth, safeNext } from "../../../auth/mod.ts";
import { FormState } from "../../../views/mod.ts";
import { done } from "../../site/forms.ts";
import { type Account, emailKey } from "../model.ts";
import { filled } from "../wording.ts";
import { binderOf, type Desk, refused, show, startSession, verify, VERSION_KEY } from "./desk.ts";

/** Logging in and out, and the profile. */
export function sessionRoutes(desk: Desk): Hono {
  const { service, links, wording } = desk;
  const bindLogin = binderOf(desk, service.schemas.loginForm);
  const bindProfile = binderOf(desk, service.schemas.profile);
  const routes = new Hono();

  routes.get("/login", (c) => show(desk, c, "login")).post(async (c) => {
    const bound = await bindLogin(c.req);
    if (!bound.ok) return show(desk, c, "login", bound.form);
    const stored = await verify(desk, c, bound.value);
    if (typeof stored === "string") {
      const form = bound.form.withError("", stored);
      const mayBeNew = links && desk.registration && stored === wording.wrongLogin;
      return show(desk, c, "login", mayBeNew ? form.withError("", wording.confirmFirst) : form);
    }
    startSession(c, stored, bound.form.checked("remember"));
    return c.redirect(safeNext(c.req.query("next")), 303);
  });

  routes.post("/logout", (c) => {
    getSession(c).destroy();
    return done(c, wording.loggedOut, "/");
  });

  routes.get(
    "/profile",
    requireAuth(),
    (c) => show(desk, c, "profile", new FormState(currentUser(c))),
  );
  return routes.post("/profile", requireAuth(), async (c) => {
    const bound = await bindProfile(c.req);
    if (!bound.ok) return show(desk, c, "profile", bound.form);
    const { id, email: oldEmail } = currentUser<Account>(c)!;
    const { name, email, newPassword: password } = bound.value;
    const asksByMail = links !== undefined && email !== emailKey(oldEmail);
    try {
      await service.checkProfile(id, bound.value);
      const changes = { name, password, email: asksByMail ? undefined : email };
      const { passwordVersion: version } = await service.change(id, changes);
      if (password !== undefined) {
        getSession(c).regenerate();
        getSession(c).set(VERSION_KEY, version);
      }
      if (asksByMail) await links.ask({ purpose: "email", email, account: id, version });
    } catch (error) {
      return show(desk, c, "profile", refused(c, bound.form, error));
    }
    const message = asksByMail ? filled(wording.emailPending, { email }) : wording.profileSaved;
    return done(c, message, "/account/profile");
  });
}
