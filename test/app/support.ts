import { Accounts, App, tableResource } from "../../src/app/mod.ts";
import { TestClient } from "../../src/app/testing/mod.ts";
import { Passwords, Tokens } from "../../src/auth/mod.ts";
import { Mailer, Outbox } from "../../src/mail/mod.ts";
import { KEY, OTHER_KEY } from "../auth/support.ts";
import { recordingLogger } from "../support/logger.ts";

export const PASSWORD = "correct horse";
export const SITE = "https://shop.example";
export const CHEAP = { memoryKiB: 8, passes: 1 };

/** A migrated application with accounts and an admin panel, which nothing has started. */
export async function site(db, { modules = [], accounts: more, mail, ...options } = {}) {
  const outbox = new Outbox();
  const mailer = mail && new Mailer({ transport: outbox, from: "site@example.com" });
  const tokens = new Tokens({ keys: OTHER_KEY, issuer: "test" });
  const accounts = new Accounts({
    db,
    tokens,
    passwords: new Passwords(CHEAP),
    mailer,
    url: SITE,
    ...more,
  });
  const logger = recordingLogger();
  const app = new App({
    modules: [accounts, ...mail ? [mailer] : [], ...modules],
    db,
    logger,
    adminRole: "admin",
    middleware: { sessions: { keys: KEY }, auth: accounts.auth, rateLimit: false },
    ...options,
  });
  app.router.get("/", (c) => c.text(c.get("user")?.email ?? "nobody"));
  await app.migrate();
  async function logIn(email, password = PASSWORD, client = new TestClient(app)) {
    await client.submit("/account/login", { email, password });
    return client;
  }
  async function member(email, ...roles) {
    const { id } = await accounts.create({ email, name: "Ana", password: PASSWORD, roles });
    return Object.assign(await logIn(email), { id });
  }
  /** Runs the jobs, and takes the mail that they sent, each with the path of its link. */
  async function takeMail() {
    await app.queue.drain();
    return outbox.messages.splice(0).map(({ to, subject, text }) => {
      return { to: to[0].address, subject, path: text.split(SITE)[1].split("\n")[0] };
    });
  }
  return { app, accounts, logger, logIn, member, takeMail };
}

export const textOf = async (response) => (await response).text();
export const whoIs = (client) => textOf(client.get("/"));

export const pathOf = ({ url }) => url.replace("https://localhost", "");
export const serial = (db) => `${db.dialect === "sqlite" ? "integer" : "serial"} primary key`;

const ENTITIES = { quot: '"', "#39": "'", lt: "<", gt: ">", amp: "&" };
const unescaped = (text) => text.replace(/&(quot|#39|lt|gt|amp);/g, (_, name) => ENTITIES[name]);

/** What a browser would send for a page's form with nothing touched. */
export function untouched(page) {
  const sent = {};
  const valueOf = (tag) => / value="([^"]*)"/.exec(tag)?.[1] ?? "on";
  const controls =
    /<(input|textarea|select)([^>]* name="([^"]*)"[^>]*)>(?:(?<!<input[^>]*>)\n?(.*?)<\/\1>)?/gs;
  for (const [, tag, own, name, inside] of page.split("<main")[1].matchAll(controls)) {
    if (own.includes('type="checkbox"') && !own.includes(" checked")) continue;
    const text = tag === "textarea"
      ? inside.replace(/\r?\n/g, "\r\n")
      : tag === "select"
      ? valueOf(/<option[^>]* selected/.exec(inside)?.[0] ?? inside)
      : /type="(password|file)"/.test(own)
      ? ""
      : valueOf(own);
    sent[name] = unescaped(text);
  }
  return sent;
}

/** Opens a page, and gives a function that sends its form with some changes. */
export async function openForm(client, path) {
  const fields = untouched(await textOf(client.get(path)));
  return (changes) => client.submit(path, { ...fields, ...changes });
}

export function itemsModule(db, schema) {
  const fields = {
    title: {},
    price: { kind: "number" },
    sold: { kind: "checkbox" },
    note: { kind: "longText" },
  };
  return {
    name: "shop",
    migrations: {
      "001_items.up.sql": `create table items (id ${serial(db)}, title text not null unique,
        price int not null, sold boolean not null, note text, cost int default 777);
        create table sales (item int references items);`,
    },
    admin: [tableResource({ db, table: "items", fields, schema })],
  };
}
