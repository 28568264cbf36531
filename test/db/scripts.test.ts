import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { parseMigrations } from "../../src/db/migrations/parse.ts";
import { statementsOf } from "../../src/db/migrations/script.ts";
import { changesSession } from "../../src/db/session-changes.ts";
import { splitStatements } from "../../src/db/split.ts";
import { fc } from "../support/property.ts";

const STATEMENTS = {
  postgres: [
    "select ';', 'it''s;', 'back\\'",
    'select e\'\\\';\', "a;""b"',
    "select $$;'$$, $a$ $$; $a$, price$usd$ from t",
    "select 1 /* a; /* b; */ c; */ + 2",
    "select 1 -- don't;\n + 2",
    "create rule r as on insert to t do (delete from a; delete from b)",
    "create function f() returns int begin atomic select case when a then 1 end; select 2; end",
    "create trigger t before update of event on a execute function f()",
    'create table function (begin_at int, "end" int)',
  ],
  mysql: [
    "select 'a\\';', \"b;\", `c;\\`",
    "select 1 # don't;\n + 2--1",
    "/*!40101 set names utf8 */",
    "create trigger t before insert on a for each row set new.end = 1",
    "create procedure p() begin l: loop leave l; end loop; case a when 1 then begin end; end case; end",
    "create definer = `a`@`b` function f() returns int begin return case when a then 1 end; end",
    "begin not atomic select 1; end",
    "create table event (begin int)",
  ],
  sqlite: [
    "select 'a\\', \"b;\", `c;`, [d;']",
    "select 1 /* a; /* b; */ + $a$",
    "create trigger t after insert on a begin update b set end = case when 1 then 2 end; select 1; end",
    "create temp trigger t before update of begin on a begin select ';'; /* ; */ end",
  ],
};
const GAPS = [";", " ;\n", ";;\n\n", "; -- it's; over\n", ";/* ; */"];

for (const [dialect, statements] of Object.entries(STATEMENTS)) {
  test(`a ${dialect} script splits into the statements that it was made of`, () => {
    const part = fc.tuple(fc.constantFrom(...statements), fc.constantFrom(...GAPS));
    fc.assert(fc.property(fc.array(part), (parts) => {
      let text = "";
      const expected = parts.map(([sql, gap]) => {
        const line = text.split("\n").length;
        text += sql + gap;
        return { sql, line };
      });
      assertEquals(splitStatements(text, dialect), expected);
    }));
  });
}

const plan = (files) => parseMigrations(files).map(({ up }) => statementsOf(up, "postgres"));

test("bad files are refused by name, with the cause", () => {
  const cases = [
    [{ "1_a.up.sql": "", "001_b.up.sql": "" }, "001_b.up.sql and 1_a.up.sql have the same number"],
    [{ "1_a.up.sql": "", "1_a.sql": "-- +goose Up" }, "the same number"],
    [{ "users.sql": "" }, "users.sql must be named like"],
    [{ "1_a.down.sql": "" }, "1_a.down.sql has no .up.sql"],
    [{ "1_a.sql": "select 1;\n-- +goose Up" }, '1_a.sql line 1: SQL must follow "-- +goose Up"'],
    [{ "1_a.up.sql": "-- +goose Up\n-- +goose Down\ndrop table a;" }, "has goose sections"],
    [{ "1_a.up.sql": "select 1;\nselect 'x;" }, "1_a.up.sql line 2: A quote (') is never closed"],
    [{ "1_a.sql": "-- +goose Up\n-- +goose StatementBegin\nselect 1;" }, "line 2: StatementBegin"],
    [{ "1_a.up.sql": "select 1;\ncommit;\nselect 2;" }, "line 2: a migration that manages"],
    [{ "1_a.up.sql": "-- migrate:up\n-- migrate:down\ndrop table a;" }, "has dbmate sections"],
    [{ "1_a.sql": "-- migrate:down\ndrop table a;" }, "no up section"],
    ...["-- +migrate Down", "-- Down Migration", "---- create above / drop below ----", "-- DOWN"]
      .map((mark) => [{ "1_a.sql": `select 1;\n${mark}\ndrop table a;` }, "line 2 seems to start"]),
    [{ "1_a.sql": "copy t from stdin;\n1\n" }, "line 1: The data of a COPY is never closed"],
    [{ "1_a.sql": "copy t from stdin csv;\n1\n\\.\n" }, "default text format"],
    [{ "init/migration.sql": "" }, "init/migration.sql must be named like"],
    [{ "1_a.up.sql": "select '\0';" }, "NUL"],
    [
      { "1_a.up.sql": Uint8Array.of(39, 0xcf, 0xf0, 0xe8, 39) },
      "line 1 has letters whose encoding",
    ],
  ];
  for (const [files, text] of cases) {
    assertEquals(assertThrows(() => plan(files), Error, text).code, "MIGRATION_INVALID");
  }
});

test("each section of a dbmate file says whether it has a transaction", () => {
  const text = "-- migrate:up transaction:false\nselect 1;\n\n-- migrate:down\nselect 2;";
  const [{ up, down }] = parseMigrations({ "1_a.sql": text });
  assertEquals([up.transactional, down.transactional], [false, true]);
  assertEquals(statementsOf(down, "postgres"), [{ sql: "select 2", line: 5 }]);
});

test("a change of the session is told from one that ends with its transaction", () => {
  const lasting = [
    "SET search_path = a",
    "/* why */ set session timezone to 'UTC'",
    "select 1; reset role",
    "select set_config('a.b', concat('x', ')'), false)",
    "select set_config('a.b', 'true', $1)",
    "do $$ begin set role guest; end $$",
  ];
  const passing = [
    "set local role guest",
    "set transaction read only; set constraints all deferred",
    "update t\nset a = '; set b = 1'",
    "select set_config('a.b', $1::text, true), set_config('c.d', 'x', $2)",
    "do $$ begin update t set a = 1; end $$",
    "create function f() returns text as $$ select set_config('a.b', '', false) $$ language sql",
  ];
  const found = [...lasting, ...passing].filter((sql) =>
    changesSession("postgres", sql, [false, true])
  );
  assertEquals(found, lasting);
});

test("a file means the same however it was saved", () => {
  const text = "begin;\ninsert into t values ('olá\nmundo');\ncommit;\n";
  const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const forms = [
    new TextEncoder().encode(`\ufeff${text.replaceAll("\n", "\r\n")}\x1a`),
    utf16(`\ufeff${text}`),
    Uint8Array.from(text, (char) => char.charCodeAt(0)),
    text.replaceAll("\n", "\r"),
  ];
  const [{ checksum }] = parseMigrations({ "1_a.up.sql": text });
  for (const form of forms) {
    const files = { "1_a.up.sql": form, "._1_a.up.sql": "\0", "README.md": "" };
    assertEquals(plan(files), [[{ sql: "insert into t values ('olá\nmundo')", line: 2 }]]);
    assertEquals(parseMigrations(files)[0].checksum, checksum);
  }
});
