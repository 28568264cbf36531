import { Accounts, App, tableResource } from "../../src/app/mod.ts";
import { TestClient } from "../../src/app/testing/mod.ts";
import { Passwords, Tokens } from "../../src/auth/mod.ts";
import { KEY, OTHER_KEY } from "../auth/support.ts";
import { recordingLogger } from "../support/logger.ts";

export const PASSWORD = "correct horse";
export const CHEAP = { memoryKiB: 8, passes: 1 };

/** A migrated application with accounts and an admin panel, which nothing has started. */
export async function site(db, { modules = [], accounts: more, ...options } = {}) {
  const tokens = new Tokens({ keys: OTHER_KEY, issuer: "test" });
  const accounts = new Accounts({ db, tokens, passwords: new Passwords(CHEAP), ...more });
  const logger = recordingLogger();
  const app = new App({
    modules: [accounts, ...modules],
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
  return { app, accounts, logger, logIn, member };
}

export const textOf = async (response) => (await response).text();
export const whoIs = (client) => textOf(client.get("/"));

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
      "001_items.up.sql": `create table items (id serial primary key, title text not null unique,
        price int not null, sold boolean not null, note text, cost int default 777);
        create table sales (item int references items);`,
    },
    admin: [tableResource({ db, table: "items", fields, schema })],
  };
}
