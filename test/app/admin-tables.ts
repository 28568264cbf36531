// The admin panel on real columns. The judge of a value is the database's own text for it.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { z } from "zod";
import { tableResource } from "../../src/app/mod.ts";
import { openForm, pathOf, serial, site, textOf, untouched } from "./support.ts";

/** A column's type, a value in SQL, and its schema. `true` marks one that the schema refuses. */
const POSTGRES = [
  ["text[]", `'{a,"b c","d,\\"e",""}'`, z.array(z.string())],
  ["int[]", "'{1,2}'", z.array(z.number())],
  ["int[]", "'{{1,null},{3,4}}'", z.array(z.number()), true],
  ["bigint[]", "'{9007199254740993}'", z.array(z.string())],
  ["date", "'2027-01-05'", z.coerce.date()],
  ["date", "'2027-01-05'", z.iso.date()],
  ["date", "'infinity'", z.date(), true],
  ["timestamp", "'2027-01-05 10:30'", z.date()],
  ["timestamp", "'2027-01-05 10:30:15.5'", z.string()],
  ["timestamptz", "'2027-01-05 10:30:00.123456-03'", z.coerce.date(), true],
  ["timestamptz", "'2027-01-05 10:30-03'", z.iso.datetime()],
  ["interval", "'1 mon 3 days'", z.string()],
  ["boolean", "true", z.boolean()],
  ["boolean", "null", z.boolean().nullable(), true],
  ["text", "E'\\ntwo\\nlines'", z.string()],
  ["text", "E'a\\r\\nb'", z.string(), true],
  ["text", "''", z.string().nullable(), true],
  ["text", "'retired'", z.enum(["new", "old"]), true],
  ["jsonb", `'{"os": "linux", "n": 12345678901234567890}'`, z.json()],
  ["jsonb", `'[1, "a"]'`, z.array(z.unknown())],
  ["jsonb", `'"text"'`, z.json()],
  ["jsonb", `'{"a": 1}'`, z.record(z.string(), z.number())],
  ["jsonb", `'{"a": 1}'`, z.string()],
  ["numeric", "'1.10'", z.string()],
  ["bigint", "9007199254740993", z.bigint()],
  ["bigint", "9007199254740993", z.number(), true],
  ["bytea", "'\\x00ff'", z.string()],
  ["char(3)", "'abc'", z.string()],
];
const SQLITE = [
  ["date", "'2027-01-05'", z.coerce.date()],
  ["datetime", "'2027-01-05T10:30:00.000Z'", z.date()],
  ["datetime", "'2027-01-05 10:30:00'", z.date(), true],
  ["datetime", "'2027-01-05T10:30:00.000Z'", z.iso.datetime()],
  ["boolean", "1", z.boolean()],
  ["integer", "null", z.boolean().nullable(), true],
  ["text", `'{"os": "linux"}'`, z.json()],
  ["text", `'["a", "b c"]'`, z.array(z.string())],
  ["text", "''", z.string().nullable(), true],
  ["real", "0.1 + 0.2", z.number(), true],
  ["blob", "x'00ff'", z.string()],
];

async function desk(db, options = {}) {
  await db.exec(`create table teams (id ${serial(db)}, name text)`);
  await db.exec(`create table tickets (id ${serial(db)}, title text not null, state text, due date,
    note text not null default '', team int references teams)`);
  await db.exec("insert into teams (name) values ('Red'), ('Blue')");
  await db.exec(`insert into tickets (title, state, due, team)
    values ('Printer', 'open', '2027-01-05', 1), ('Drive', 'shut', '2027-02-05', 2)`);
  const tickets = tableResource({
    db,
    table: "tickets",
    fields: {
      title: {},
      state: { filter: true },
      due: { filter: true },
      note: {},
      team: { references: "teams", filter: true },
    },
    schema: z.object({
      title: z.string(),
      state: z.enum(["open", "shut"]),
      due: z.iso.date(),
      note: z.string().optional(),
      team: z.int(),
    }),
    ...options,
  });
  const admin = [tickets, tableResource({ db, table: "teams", fields: { name: {} } })];
  return await (await site(db, { modules: [{ name: "desk", admin }] })).member(
    "root@example.com",
    "admin",
  );
}

const EDIT = "/admin/tickets/edit?id=1";
const first = (db, columns) => db.one(`select ${columns} from tickets where id = 1`);
const listed = async (admin, query) =>
  [...(await textOf(admin.get(`/admin/tickets?${query}`))).matchAll(/"Select (\w+)"/g)].map((
    [, name],
  ) => name);

export function adminTableTests(it) {
  it("a column of any type is kept when left alone, and its text reads back the same", async ({ db }) => {
    const cases = db.dialect === "sqlite" ? SQLITE : POSTGRES;
    const admin = cases.map(([, , other], at) =>
      tableResource({
        db,
        table: `t${at}`,
        fields: { title: {}, other: {} },
        schema: z.object({ title: z.string().trim(), other }),
      })
    );
    const root = await (await site(db, { modules: [{ name: "all", admin }] })).member(
      "root@example.com",
      "admin",
    );
    for (const [at, [type, literal, , isLossy]] of cases.entries()) {
      await db.exec(`create table t${at} (id int primary key, title text, other ${type})`);
      await db.exec(`insert into t${at} values (1, 'old', ${literal}), (2, 'copy', null)`);
      const text = db.dialect === "sqlite" ? "quote(other)" : "other::text";
      const row = (id) => db.one(`select title, ${text} as other from t${at} where id = ${id}`);
      const { other } = await row(1);
      const shown = untouched(await textOf(root.get(`/admin/t${at}/edit?id=1`)));
      await root.submit(`/admin/t${at}/edit?id=1`, { ...shown, title: " new " });
      assertEquals(await row(1), { title: "new", other }, `${type} ${literal}`);
      if (isLossy) continue;
      await (await openForm(root, `/admin/t${at}/edit?id=2`))({ other: shown.other });
      assertEquals((await row(2)).other, other, `${type} ${literal}, typed in`);
    }
  });

  it("two admins who change different fields both keep their edit", async ({ db }) => {
    const admin = await desk(db);
    const [mine, theirs] = [await openForm(admin, EDIT), await openForm(admin, EDIT)];
    await theirs({ state: "shut" });
    await mine({ title: "Scanner" });
    assertEquals(await first(db, "title, state"), { title: "Scanner", state: "shut" });
  });

  it("an admin is told of another's edit to the same field, and can then replace it", async ({ db }) => {
    const admin = await desk(db);
    const mine = await openForm(admin, EDIT);
    await db.exec("update tickets set title = 'Theirs'");
    const page = await textOf(mine({ title: "Mine" }));
    assertStringIncludes(page, "Someone else has changed this to &quot;Theirs&quot;");
    assertEquals(await first(db, "title"), { title: "Theirs" });
    await admin.submit(EDIT, untouched(page));
    assertEquals(await first(db, "title"), { title: "Mine" });
  });

  it("an edit that lands while the form is being checked is not overwritten", async ({ db }) => {
    const meanwhile = async () => Boolean(await db.exec("update tickets set title = 'Theirs'"));
    const admin = await desk(db, { schema: z.object({ title: z.string().refine(meanwhile) }) });
    assertStringIncludes(
      await textOf((await openForm(admin, EDIT))({ title: "Mine" })),
      "just now",
    );
    assertEquals(await first(db, "title"), { title: "Theirs" });
  });

  it("a rule between fields holds, even if it blames one that was left alone", async ({ db }) => {
    const schema = z.object({ title: z.string(), state: z.string().optional() })
      .refine(({ title, state }) => title !== "Done" || state !== "open", {
        path: ["state"],
        message: "Shut it first",
      });
    const admin = await desk(db, { schema });
    assertStringIncludes(
      await textOf((await openForm(admin, EDIT))({ title: "Done" })),
      "Shut it first",
    );
  });

  it("an optional text that cannot be null is emptied", async ({ db }) => {
    const admin = await desk(db);
    await db.exec("update tickets set note = 'x'");
    await (await openForm(admin, EDIT))({ note: "" });
    assertEquals(await first(db, "note"), { note: "" });
  });

  it("a relation is shown and chosen by name, and typed where there are too many", async ({ db }) => {
    const admin = await desk(db);
    assertStringIncludes(await textOf(admin.get("/admin/tickets")), 'teams/edit?id=2">Blue<');
    assertStringIncludes(await textOf(admin.get(EDIT)), '<option value="1" selected>Red<');
    await db.exec(
      `with recursive series (n) as (select 1 union all select n + 1 from series where n < 200)
      insert into teams (name) select 'Team' from series`,
    );
    assertEquals(untouched(await textOf(admin.get(EDIT))).team, "Red #1");
    assertStringIncludes(
      await textOf((await openForm(admin, EDIT))({ team: "Team" })),
      "No one record",
    );
    await (await openForm(admin, EDIT))({ team: "blue" });
    assertEquals(await first(db, "team"), { team: 2 });
  });

  it("a list is filtered by a choice, a relation and days", async ({ db }) => {
    const admin = await desk(db);
    for (const query of ["is.state=open", "is.team=1", "from.due=2027-01-05&to.due=2027-01-05"]) {
      assertEquals(await listed(admin, query), ["Printer"], query);
    }
    assertEquals(await listed(admin, "is.state=&from.due=x&is.title=x"), ["Drive", "Printer"]);
  });

  it("saving leads back to the search, and never to another site", async ({ db }) => {
    const admin = await desk(db);
    await admin.get("/admin/tickets?q=print&page=1");
    const save = await openForm(admin, EDIT);
    assertEquals(pathOf(await save({})), "/admin/tickets?q=print&page=1");
    assertEquals(pathOf(await save({ _back: "//example.com" })), "/admin/tickets");
  });

  it("a bulk action gets the records that exist, and deleting asks first", async ({ db }) => {
    const calls = [];
    const admin = await desk(db, { actions: { close: { run: (ids) => calls.push(ids) } } });
    await admin.get("/admin/tickets");
    await admin.submit("/admin/tickets/bulk", { action: "close", id: ["2", "9", "x"] });
    const chosen = { action: "_delete", id: ["1", "2"] };
    assertStringIncludes(
      await textOf(admin.submit("/admin/tickets/bulk", chosen)),
      "Delete 2 records?",
    );
    assertEquals([calls, (await listed(admin, "")).length], [[["2"]], 2]);
    await admin.submit("/admin/tickets/bulk", { ...chosen, confirmed: "yes" });
    assertEquals(await listed(admin, ""), []);
  });

  it("a resource can forbid deleting, one by one and in bulk", async ({ db }) => {
    const admin = await desk(db, { delete: false, actions: { close: { run() {} } } });
    await admin.get(EDIT);
    const one = await admin.submit("/admin/tickets/delete?id=1");
    const many = await admin.submit("/admin/tickets/bulk", {
      action: "_delete",
      id: "1",
      confirmed: "yes",
    });
    assertEquals([one.status, many.status, (await listed(admin, "")).length], [404, 400, 2]);
  });
}
