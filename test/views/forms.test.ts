import { test } from "node:test";
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { bindForm, FormErrors, FormState, Input } from "../../src/views/mod.ts";

const outcome = ({ ok, value, form }) =>
  ok ? value : form.problems.map(({ path, message }) => `${path}: ${message}`);
const bound = async (schema, text, options) =>
  outcome(await bindForm(new URLSearchParams(text), schema, options));

const Order = z.object({
  lines: z.array(z.object({ count: z.number().min(1), gift: z.boolean() })),
  address: z.object({ city: z.string().min(1) }).optional(),
});

test("groups and rows are read in each usual spelling, in the order of their numbers", async () => {
  assertEquals(
    await bound(Order, "lines[10][count]=3&lines[2].count=2&lines.0.count=1&address[city]=Rio"),
    { lines: [1, 2, 3].map((count) => ({ count, gift: false })), address: { city: "Rio" } },
  );
  const Scores = z.object({ by: z.record(z.string(), z.number()), tags: z.string().array() });
  assertEquals(await bound(Scores, "by[ana]=1&by[bia]=2&tags[1]=b&tags[0]=a"), {
    by: { ana: 1, bia: 2 },
    tags: ["a", "b"],
  });
});

test("an empty row and an empty optional group are left out", async () => {
  assertEquals(await bound(Order, "lines[0].count=&address.city="), { lines: [] });
});

test("a row's problem and text keep the number that the row was sent with", async () => {
  const { form } = await bindForm(new URLSearchParams("lines[0].count=&lines[4].count=0"), Order);
  assertEquals([form.rows("lines", 1), form.value("lines.4.count"), form.error("lines[4].count")], [
    ["lines.4", "lines.5"],
    "0",
    "Enter 1 or more",
  ]);
});

test("rows that cannot be told apart are refused, and so are too many", async () => {
  for (const text of ["lines[][count]=1", "lines[a].count=1", "lines=1"]) {
    assertEquals(await bound(Order, text), ["lines: This is not valid"], text);
  }
  const many = Array.from({ length: 1001 }, (_, at) => `lines[${at}].count=1`).join("&");
  assertEquals((await assertRejects(() => bound(Order, many))).status, 413);
});

test("a schema that holds itself is read as deep as the form goes", async () => {
  const Tree = z.object({ name: z.string(), kids: z.lazy(() => z.array(Tree)) });
  assertEquals(await bound(Tree, "name=a&kids[0].name=b&kids[0].kids[0].name=c"), {
    name: "a",
    kids: [{ name: "b", kids: [{ name: "c", kids: [] }] }],
  });
});

test("a record fills the fields of its groups and rows", () => {
  const form = new FormState({ lines: [{ count: 2 }], address: { city: "Rio" } });
  assertEquals([form.value("lines[0].count"), form.value("address.city")], ["2", "Rio"]);
});

test("dates and big integers are read with each schema library", async () => {
  const wanted = { at: new Date(Date.UTC(2027, 2, 10, 9, 30)), id: 9007199254740993n };
  for (
    const [schema, options] of [
      [z.object({ at: z.date(), id: z.bigint() })],
      [z.object({ at: z.coerce.date(), id: z.coerce.bigint() })],
      [type({ at: "Date", id: "bigint" })],
      [v.object({ at: v.date(), id: v.bigint() }), { fields: { at: "date", id: "bigint" } }],
    ]
  ) {
    assertEquals(await bound(schema, "at=2027-03-10T09:30&id=9007199254740993", options), wanted);
    assertEquals(await bound(schema, "at=2027-02-30&id=1.5", options), [
      "at: Enter a real date, such as 2030-12-31",
      "id: Enter a whole number",
    ]);
  }
  assertEquals(await bound(z.object({ at: z.iso.datetime() }), "at=2027-03-10T09:30"), {
    at: "2027-03-10T09:30:00.000Z",
  });
});

test("a date is written in the form that its input can show", () => {
  const shown = (type, at) =>
    /value="(.*?)"/.exec(Input({ form: new FormState({ at }), name: "at", label: "At", type }))[1];
  const at = new Date("2027-03-10T09:30:00Z");
  assertEquals(["date", "month", "time", "datetime-local"].map((type) => shown(type, at)), [
    "2027-03-10",
    "2027-03",
    "09:30",
    "2027-03-10T09:30",
  ]);
  assertEquals(shown("datetime-local", new Date(at.getTime() + 250)), "2027-03-10T09:30:00.250");
});

test("a field that is a number or a keyword takes either", async () => {
  const schema = z.object({ limit: z.union([z.number(), z.literal("all")]) });
  assertEquals([await bound(schema, "limit=25"), await bound(schema, "limit=all")], [
    { limit: 25 },
    { limit: "all" },
  ]);
});

test("a library's stock messages are put in a visitor's words, and yours are kept", async () => {
  const schema = z.object({
    due: z.coerce.date(),
    terms: z.literal(true),
    size: z.enum(["s", "m"]),
    count: z.int(),
    price: z.number().positive(),
    code: z.string().max(2),
    email: z.email(),
    own: z.string().min(5, "Invalid nickname"),
  });
  assertEquals(await bound(schema, "due=&size=x&count=1.5&price=0&code=abc&email=x&own=a"), [
    "due: This field is required",
    "terms: Tick this box to continue",
    "size: Choose one of the options",
    "count: Enter a whole number",
    "price: Enter more than 0",
    "code: Use at most 2 characters",
    "email: Enter an email address",
    "own: Invalid nickname",
  ]);
  const options = { fields: { a: "text" }, messages: { tooShort: "Mínimo de {limit}" } };
  for (
    const other of [type({ a: "string>=3" }), v.object({ a: v.pipe(v.string(), v.minLength(3)) })]
  ) {
    assertEquals(await bound(other, "a=x", options), ["a: Mínimo de 3"]);
  }
});

test("the summary of errors takes the focus and links to each field", () => {
  const form = new FormState().withError("lines.0.count", "Too few").withError("a", "Bad");
  assertMatch(
    `${FormErrors({ form, labels: { a: "Age" } })}`,
    /tabindex="-1" autofocus.*"#field-lines.0.count">Lines 1 count: Too few.*"#field-a">Age: Bad/,
  );
});
