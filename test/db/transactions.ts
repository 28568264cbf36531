import { assertEquals, assertRejects } from "@std/assert";
import { range, rejectsWith, sleep } from "./support.ts";

/** A repository that knows nothing of its callers' transactions. */
export async function numbers(db) {
  await db.exec("create table numbers (n int primary key)");
  return {
    add: (n) => db.query.insertInto("numbers").values({ n }).execute(),
    all: async () => (await db.rows("select n from numbers order by n")).map(({ n }) => n),
  };
}

const fail = () => Promise.reject(new Error("no"));

export function transactionTests(it, engine) {
  it("a repository joins its caller's transaction, which nests by savepoint", async ({ db }) => {
    const { add, all } = await numbers(db);
    await assertRejects(() => db.transaction(() => add(9).then(fail)), Error, "no");
    const value = await db.transaction(async () => {
      await add(1);
      await assertRejects(() =>
        db.transaction(async () => {
          await db.transaction(() => add(2));
          await add(1);
        })
      );
      await db.query.transaction().execute((trx) =>
        trx.insertInto("numbers").values({ n: 3 }).execute()
      );
      return db.inTransaction;
    });
    assertEquals([value, db.inTransaction, await all()], [true, false, [1, 3]]);
  });

  it("Kysely's transaction takes in every query beneath it", async ({ db }) => {
    const { add, all } = await numbers(db);
    const builders = [
      db.query.transaction(),
      db.query.withoutPlugins().transaction().setIsolationLevel("serializable"),
    ];
    for (const builder of builders) {
      await assertRejects(() => builder.execute(() => add(1).then(fail)), Error, "no");
    }
    await db.query.transaction().execute(async (trx) => {
      const addOnTrx = (n) => trx.insertInto("numbers").values({ n }).execute();
      await assertRejects(() => db.transaction(() => addOnTrx(2).then(fail)), Error, "no");
      await Promise.all([addOnTrx(3), add(4)]);
    });
    assertEquals(await all(), [3, 4]);
  });

  it("concurrent transactions never share, and neither do sibling savepoints", async ({ db }) => {
    const { add, all } = await numbers(db);
    const evens = (from) =>
      Promise.allSettled(
        range(24).map((n) =>
          db.transaction(async () => {
            await add(from + n);
            await sleep(n % 3);
            if (n % 2) await fail();
          })
        ),
      );
    await evens(0);
    await db.transaction(() => evens(24));
    assertEquals(await all(), range(24).map((n) => 2 * n));
  });

  it("work that outlives a commit goes on outside, and after a rollback is refused", async ({ db }) => {
    const { add, all } = await numbers(db);
    const { promise: later, resolve } = Promise.withResolvers();
    let kept, refused, detached;
    await db.transaction(() => void (kept = later.then(() => add(1))));
    await assertRejects(() =>
      db.transaction(() => {
        refused = later.then(() => add(2));
        detached = db.detached(() => add(3));
        return fail();
      })
    );
    resolve();
    await rejectsWith(() => refused, "TRANSACTION_ABORTED");
    await Promise.all([kept, detached]);
    assertEquals(await all(), [1, 3]);
  });

  it("isolation and read-only reach the server, from the outermost only", async ({ db }) => {
    const { add, all } = await numbers(db);
    await assertRejects(() => db.transaction(() => add(1), { readOnly: true }));
    await db.transaction(async () => {
      await add(2);
      await assertRejects(() => db.transaction(all, { readOnly: true }), TypeError, "outermost");
      if (engine === "sqlite") return;
      const level = engine === "mariadb"
        ? "select lower(trx_isolation_level) as level from information_schema.innodb_trx"
        : "select current_setting('transaction_isolation') as level";
      assertEquals(await db.one(level), { level: "serializable" });
    }, { isolation: "serializable" });
    await assertRejects(() => db.transaction(all, { isolation: "x; --" }), RangeError);
    assertEquals(await all(), [2]);
  });

  if (engine !== "mariadb" && engine !== "sqlite") {
    it("a swallowed error never passes for a commit", async ({ db }) => {
      const { add, all } = await numbers(db);
      const swallow = () => db.transaction(() => add(1).then(() => add(1)).catch(() => {}));
      await rejectsWith(swallow, "TRANSACTION_ABORTED");
      await db.transaction(async () => {
        await rejectsWith(swallow, "TRANSACTION_ABORTED");
        await add(2);
      });
      assertEquals(await all(), [2]);
    });
  }

  it("a lock has one holder at a time", async ({ db, open }) => {
    const rival = await open();
    const held = await db.tryLock("leader");
    assertEquals([await rival.tryLock("leader"), await db.tryLock("leader")], [
      undefined,
      undefined,
    ]);
    await using other = await rival.tryLock("another");
    await held.release();
    await using next = await rival.tryLock("leader");
    assertEquals([held, other, next].map(({ signal }) => signal.aborted), [true, false, false]);
  });
}
