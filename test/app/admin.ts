import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as v from "valibot";
import { z } from "zod";
import { adminPanel, tableResource } from "../../src/app/mod.ts";
import { TestClient } from "../../src/app/testing/mod.ts";
import { itemsModule, PASSWORD, site, textOf, whoIs } from "./support.ts";

const ROOT = "root@example.com";
const SCHEMAS = {
  zod: z.object({
    title: z.string().min(1),
    price: z.number(),
    sold: z.boolean(),
    note: z.string().optional(),
    cost: z.number().optional(),
  }),
  valibot: v.object({
    title: v.string(),
    price: v.number(),
    sold: v.boolean(),
    note: v.optional(v.string()),
  }),
};
const titles = async (response) =>
  [...(await textOf(response)).matchAll(/edit\?id=\d+">([^<]*)/g)].map((match) => match[1]);

export function adminTests(it) {
  it("every route of the panel is for the admin role alone", async ({ db }) => {
    const { app, member } = await site(db, { modules: [itemsModule(db, SCHEMAS.zod)] });
    const [stranger, user] = [new TestClient(app), await member("ana@example.com", "not-admin")];
    await user.get("/account/profile");
    const routes = app.router.routes.filter(({ path, method }) =>
      path.startsWith("/admin") && method !== "ALL"
    );
    assert(routes.length > 15);
    for (const { method, path } of routes) {
      const statuses = [
        await stranger.json(method, path, method === "GET" ? undefined : {}),
        await user.json(method, path),
      ];
      assertEquals(statuses.map(({ status }) => status), [401, 403], `${method} ${path}`);
    }
  });

  for (const [library, schema] of Object.entries(SCHEMAS)) {
    it(`records are added, edited and deleted, by a schema of ${library}`, async ({ db }) => {
      const admin = await (await site(db, { modules: [itemsModule(db, schema)] })).member(
        ROOT,
        "admin",
      );
      const send = (page, fields) => textOf(admin.submit(`/admin/items/${page}`, fields));
      const rows = async () =>
        (await db.all("select title, price, sold, note, cost from items")).map((row) => ({
          ...row,
          sold: Boolean(row.sold),
        }));
      assertStringIncludes(await send("new", { title: "Kept", price: "x" }), 'value="Kept"');
      if (db.dialect === "postgres") {
        assertStringIncludes(await send("new", { title: "Tea", price: "1e12" }), "does not fit");
      }
      await send("new", { title: "<i>Tea", price: "3", sold: "on", note: "hot", cost: "1" });
      assertEquals(await rows(), [{
        title: "<i>Tea",
        price: 3,
        sold: true,
        note: "hot",
        cost: 777,
      }]);
      assertStringIncludes(await send("new", { title: "<i>Tea", price: "3" }), "already has");
      const [{ id }] = await db.all("select id from items");
      const form = await textOf(admin.get(`/admin/items/edit?id=${id}`));
      assertEquals([form.includes("&lt;i&gt;Tea"), form.includes("<i>"), />777</.test(form)], [
        true,
        false,
        false,
      ]);
      await send(`edit?id=${id}`, { title: "Tea", price: "4", note: "" });
      assertEquals(await rows(), [{ title: "Tea", price: 4, sold: false, note: null, cost: 777 }]);

      await db.exec("insert into sales values ($1)", [id]);
      assertStringIncludes(await send(`delete?id=${id}`), "a link from another record");
      await db.exec("delete from sales");
      await admin.get(`/admin/items/delete?id=${id}`);
      assertEquals((await rows()).length, 1);
      await send(`delete?id=${id}`);
      assertEquals(await rows(), []);
      for (const bad of [id, "x", "%00"]) {
        assertEquals((await admin.get(`/admin/items/edit?id=${bad}`)).status, 404);
      }
    });
  }

  it("lists are searched, sorted and paged, and their query stays text", async ({ db }) => {
    const admin = await (await site(db, { modules: [itemsModule(db, SCHEMAS.zod)] })).member(
      ROOT,
      "admin",
    );
    await db.exec(
      `with recursive series (n) as (select 1 union all select n + 1 from series where n < 30)
      insert into items (title, price, sold)
      select case when n = 7 then '100% Wool' else 'Item ' || n end, -n, false from series`,
    );
    const list = (query) => titles(admin.get(`/admin/items?${query}`));
    assertEquals([(await list("")).length, await list("page=2&sort=price&order=desc")], [
      25,
      [26, 27, 28, 29, 30].map((n) => `Item ${n}`),
    ]);
    assertEquals([(await list("sort=price"))[0], await list("q=%25+wOOL"), await list("q=_")], [
      "Item 30",
      ["100% Wool"],
      [],
    ]);
    assertEquals([(await list(""))[0], await list("q=wool+100")], ["Item 30", ["100% Wool"]]);
    assertEquals([await list("q='--%00"), await list("q=777")], [[], []]);
    assertEquals(await list("sort=cost;drop&page=-1"), await list(""));
  });

  it("accounts are managed with no hash in sight, and nobody locks themselves out", async ({ db }) => {
    const { member, logIn } = await site(db);
    const [admin, ana] = [await member(ROOT, "admin"), await member("ana@example.com")];
    for (const page of ["", `/edit?id=${ana.id}`, "?q=argon&sort=password_hash"]) {
      assert(!(await textOf(admin.get(`/admin/accounts${page}`))).includes("$argon2"));
    }
    const send = (page, fields) => textOf(admin.submit(`/admin/accounts/${page}`, fields));
    await send(`edit?id=${ana.id}`, {
      name: "Ana",
      email: "ANA@example.com",
      roles: "editor, admin",
    });
    assertEquals((await ana.get("/admin")).status, 200);
    await send(`edit?id=${ana.id}`, {
      name: "Ana",
      email: "ana@example.com",
      password: "a new password",
    });
    assertEquals(await whoIs(ana), "nobody");
    assertStringIncludes(
      await send("new", { name: "Bia", email: "bia@example.com" }),
      "Use from 8",
    );
    await send("new", { name: "Bia", email: "bia@example.com", password: PASSWORD });
    assertEquals(await whoIs(await logIn("bia@example.com")), "bia@example.com");
    assertStringIncludes(
      await send(`edit?id=${admin.id}`, { name: "R", email: ROOT }),
      "Another admin",
    );
    assertStringIncludes(await send(`delete?id=${admin.id}`), "Another admin");
    assertThrows(
      () => tableResource({ db, table: "accounts", fields: { password_hash: {} } }),
      TypeError,
      "never shows",
    );
    assertThrows(() => adminPanel({}), TypeError, "needs resources");
  });

  it("a job is cancelled and deleted, its queue paused, and its whole error shown", async ({ db }) => {
    const jobs = {
      send: () => Promise.reject(new Error("x".repeat(99), { cause: new Error("deep") })),
    };
    const { app, member } = await site(db, { modules: [{ name: "post", jobs }] });
    const admin = await member(ROOT, "admin");
    const { id } = await app.queue.enqueue("send", "a secret payload");
    await admin.get("/admin/jobs");
    await admin.submit("/admin/jobs/queues/pause?name=default");
    await app.queue.drain();
    assertEquals((await app.queue.get(id)).attempts, 0);
    await admin.submit("/admin/jobs/queues/resume?name=default");
    await app.queue.drain();
    await admin.submit(`/admin/jobs/${id}/cancel`);
    const page = await textOf(admin.get(`/admin/jobs/${id}`));
    assertEquals([
      /dead, cancelled[^]*x{99}[^]*Caused by Error: deep/.test(page),
      page.includes("secret"),
    ], [true, false]);
    await admin.submit(`/admin/jobs/${id}/delete`);
    assertEquals((await admin.get(`/admin/jobs/${id}`)).status, 404);
  });

  it("a dead job is retried, and a ban lifted", async ({ db }) => {
    let broken = true;
    const jobs = { send: () => broken && Promise.reject(new Error("<b>refused")) };
    const { app, member } = await site(db, { modules: [{ name: "mail", jobs }] });
    const admin = await member(ROOT, "admin");
    const { id } = await app.queue.enqueue("send", "a secret payload", { attempts: 1 });
    await app.queue.drain();
    const page = await textOf(admin.get("/admin/jobs"));
    assertEquals([page.includes("&lt;b&gt;refused"), page.includes("secret")], [true, false]);
    broken = false;
    await admin.submit(`/admin/jobs/${id}/retry`);
    assertStringIncludes(await textOf(admin.submit(`/admin/jobs/${id}/retry`)), "it is waiting");
    assertEquals((await app.queue.drain()).completed, 1);

    app.guard.permaBan("2001:db8::1");
    const [, action] = /action="(\/admin\/bans[^"]+)"/.exec(await textOf(admin.get("/admin/bans")));
    await admin.submit(action);
    assertEquals([
      app.guard.stats().activeBans,
      (await admin.submit("/admin/bans/lift?address=x")).status,
    ], [0, 400]);
  });
}
