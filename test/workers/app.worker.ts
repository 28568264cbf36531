import { Hono } from "hono";
import { Resend } from "resend";
import { z } from "zod";
import { Accounts, App } from "../../src/app/mod.ts";
import { csrfToken, Passwords } from "../../src/auth/mod.ts";
import { d1, Database, sqlStore } from "../../src/db/mod.ts";
import { Mailer, resendTransport } from "../../src/mail/mod.ts";
import { bindForm } from "../../src/views/mod.ts";

function build({ DB, KEYS, MAIL_API }) {
  const db = new Database({ driver: d1(DB) });
  const transport = resendTransport(new Resend("re_test", { baseUrl: MAIL_API }));
  const mailer = new Mailer({ transport, from: "site@example.com" });
  const passwords = new Passwords({ memoryKiB: 8, passes: 1 });
  const accounts = new Accounts({ db, mailer, passwords, url: "https://shop.example" });
  const routes = new Hono()
    .get("/token", (c) => c.json(csrfToken(c)))
    .get("/jobs", async (c) => c.json((await app.runJobs()).completed))
    .post("/upload", async (c) => {
      const { value } = await bindForm(c.req, z.object({ photo: z.file() }), { maxBytes: 3e6 });
      return c.json(value.photo.size);
    });
  const middleware = { sessions: { keys: KEYS, store: sqlStore(db) }, auth: accounts.auth };
  const app = new App({ db, modules: [accounts, { name: "test", routes }], middleware });
  return app;
}

let app;
let migrated = false;

export default {
  async fetch(request, env, context) {
    app ??= build(env);
    if (!migrated) await app.migrate();
    migrated = true;
    return app.fetch(request, env, context);
  },
};
