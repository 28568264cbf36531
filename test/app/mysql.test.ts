// Accounts do not run on MySQL, so the panel here has a user of its own.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { adminPanel, tableResource } from "../../src/app/mod.ts";
import { TestClient } from "../../src/app/testing/mod.ts";
import { authenticate, getSession, sessions } from "../../src/auth/mod.ts";
import { KEY } from "../auth/support.ts";
import { onEngines } from "../db/support.ts";
import { textOf, untouched } from "./support.ts";

onEngines(["mariadb"], (it) => {
  it("a row is found, and its columns read back the same", async ({ db }) => {
    await db.exec(`create table t (id int primary key, title text, due date, at datetime(3),
      done boolean, data json, price decimal(5, 2))`);
    await db.exec(`insert into t (id) values (2)`);
    await db.exec(
      `insert into t values (1, 'Tea', '2027-01-05', '2027-01-05 10:30:00.5', 1, '{"a": 1}', 1.1)`,
    );
    const shape = {
      title: z.string(),
      due: z.date(),
      at: z.date(),
      done: z.boolean(),
      data: z.json(),
      price: z.string(),
    };
    const fields = Object.fromEntries(Object.keys(shape).map((name) => [name, {}]));
    const resources = [tableResource({ db, table: "t", fields, schema: z.object(shape) })];
    const app = new Hono()
      .use(sessions({ keys: KEY }), authenticate({ loadUser: (id) => ({ id, roles: ["admin"] }) }))
      .get("/in", (c) => (getSession(c).login("root"), c.text("in")))
      .route("/admin", adminPanel({ resources }).routes);
    const admin = new TestClient(app);
    await admin.get("/in");
    assertStringIncludes(await textOf(admin.get("/admin/t?q=TEA+2027")), "1 in all");
    const typed = Object.entries(untouched(await textOf(admin.get("/admin/t/edit?id=1"))));
    await admin.submit(
      "/admin/t/edit?id=2",
      Object.fromEntries(typed.filter(([name]) => name in shape)),
    );
    const [first, second] = await db.all(
      `select concat_ws('|', ${Object.keys(shape)}) as text from t`,
    );
    assertEquals(second, first);
  });
});
