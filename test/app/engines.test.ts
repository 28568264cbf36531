// One file, so that each server starts once.
import { assertEquals, assertRejects } from "@std/assert";
import { testDatabase } from "../../src/app/testing/mod.ts";
import { onEngines } from "../db/support.ts";
import { accountTests } from "./accounts.ts";
import { adminTests } from "./admin.ts";
import { adminTableTests } from "./admin-tables.ts";
import { linkTests } from "./links.ts";

onEngines(["pglite", "postgres", "sqlite", "d1"], (it, engine) => {
  accountTests(it);
  linkTests(it);
  adminTests(it);
  adminTableTests(it);
  if (engine !== "postgres") return;
  it("each test database is new, and is dropped afterwards", async ({ db, server }) => {
    {
      await using first = await testDatabase({ url: server.url });
      await using second = await testDatabase({ url: server.url });
      await first.exec("create table marks (n int)");
      await assertRejects(() => second.exec("select * from marks"), Error, "does not exist");
    }
    assertEquals(await db.all("select 1 from pg_database where datname like 'keelson_test%'"), []);
  });
});
