import { readFileSync } from "node:fs";
import { assertEquals, assertRejects } from "@std/assert";
import { Migrator, sqlStore } from "@keelson/kit/db";
import { storeContract } from "@keelson/kit/store/contract";
import { rejectsWith } from "./support.ts";

/** Runs a dump that an earlier release's tables were saved to. */
export async function restore(db, url) {
  for (const statement of readFileSync(url, "utf8").split(/;\n\n/)) {
    if (statement.trim()) await db.exec(statement);
  }
}

export function storeTests(it, engine) {
  it("the store keeps the contract", async ({ db }) => {
    const store = sqlStore(db);
    const timed = storeContract.filter(({ name }) => /expir/.test(name));
    await store.get("made before anything is timed");
    await Promise.all(timed.map((check) => check.run(store)));
    for (const check of storeContract) if (!timed.includes(check)) await check.run(store);
  });

  if (engine !== "d1") {
    it("the store joins a transaction, even with its first write", async ({ db }) => {
      const store = sqlStore(db);
      await assertRejects(
        () =>
          db.transaction(async () => {
            await store.update("key", () => 1);
            throw new Error("no");
          }),
        Error,
        "no",
      );
      assertEquals(await store.get("key"), undefined);
    });
  }

  it("version 1 of the tables opens, and a newer one is refused", async ({ db }) => {
    await restore(db, new URL(`./fixtures/tables-v1.${db.dialect}.sql`, import.meta.url));
    assertEquals(await Array.fromAsync(sqlStore(db).entries()), [["greeting", { text: "olá" }]]);
    const files = { "001_notes.up.sql": "create table notes (body text);" };
    const { version, problems } = await new Migrator({ db, files }).status();
    assertEquals([version, problems], [1, []]);

    await db.exec(
      "insert into keelson_migrations values ('keelson:store', 999, 'x', 'v1:0', 0, 0)",
    );
    await rejectsWith(() => sqlStore(db).get("key"), "MIGRATION_CONFLICT", "newer Keelson");
    await db.exec("update keelson_migrations set checksum = 'v2:0'");
    await rejectsWith(
      () => new Migrator({ db, files }).up(),
      "MIGRATION_CONFLICT",
      "newer Keelson",
    );
  });
}
