import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { type } from "arktype";
import { Hono } from "hono";
import * as v from "valibot";
import { z } from "zod";
import * as views from "../../src/views/mod.ts";

const { bindForm, formBinder, FormState, html, liveReload, safeUrl, Views } = views;
const SCHEMAS = {
  zod: [
    z.object({
      name: z.string().min(2),
      age: z.number().optional(),
      news: z.boolean(),
      tags: z.string().array(),
    }),
  ],
  arktype: [type({ name: "string >= 2", "age?": "number", news: "boolean", tags: "string[]" })],
  valibot: [
    v.object({
      name: v.pipe(v.string(), v.minLength(2)),
      age: v.optional(v.number()),
      news: v.boolean(),
      tags: v.array(v.string()),
    }),
    { fields: { name: "text", age: "number", news: "checkbox", tags: "texts" } },
  ],
};

for (const [library, [schema, options]] of Object.entries(SCHEMAS)) {
  test(`checkboxes, repeated fields and empty numbers bind with ${library}`, async () => {
    const bind = (text) => bindForm(new URLSearchParams(text), schema, options);
    assertEquals((await bind("name=Ana&age=&admin=1")).value, {
      name: "Ana",
      news: false,
      tags: [],
    });
    assertEquals((await bind("name=Ana&age=0&news=on&tags=a&tags=b")).value, {
      name: "Ana",
      age: 0,
      news: true,
      tags: ["a", "b"],
    });
    const { ok, form } = await bind("name=A&age=1,5&news=on&tags=b");
    assertEquals([ok, form.problems.map(({ path }) => path).sort(), form.error("age")], [false, [
      "age",
      "name",
    ], "Enter a number"]);
    assertEquals([form.value("age"), form.checked("news"), form.checked("tags", "b")], [
      "1,5",
      true,
      true,
    ]);
  });
}

test("a multipart form brings its files, and a body that is too large or no form is refused", async () => {
  const bind = formBinder(z.object({ photo: z.file() }), { maxBytes: 1000 });
  async function post(content) {
    // As bytes, because Node fails when a body that it is making from FormData is cancelled.
    const made = new Response(content);
    const init = { method: "POST", headers: new Headers(made.headers), body: await made.bytes() };
    return await bind(new Request("http://localhost", init));
  }
  const withFile = (size) => {
    const form = new FormData();
    form.set("photo", new File(["x".repeat(size)], "a.png"));
    return form;
  };
  assertEquals((await post(withFile(5))).value.photo.size, 5);
  assertEquals((await assertRejects(() => post(withFile(2000)))).status, 413);
  assertEquals((await assertRejects(() => post("text"))).status, 415);
  assertThrows(() => formBinder(v.object({})), TypeError, "does not describe its fields");
});

test("text stays text in every part of every field, and a password is not written back", () => {
  const text = '"></textarea><x>';
  const form = new FormState({ a: text }).withError("a", text).withError("", text);
  const props = {
    form,
    name: "a",
    label: text,
    hint: text,
    options: [text],
    attributes: { title: text },
  };
  for (const name of ["Input", "TextArea", "Select", "Checkbox", "Choices", "FormErrors"]) {
    const markup = `${views[name](props)}`;
    assert(markup.includes("&lt;x&gt;") && !markup.includes("<x>"), name);
  }
  const password = `${
    views.Input({ form: new FormState({ a: "hunter2" }), name: "a", label: "A", type: "password" })
  }`;
  assertEquals(password.includes("hunter2"), false);
  assertMatch(
    `${views.Input(props)}`,
    /aria-invalid="true" aria-describedby="field-a-hint field-a-error"/,
  );
  assertEquals([" java\tscript:alert(1)", "data:text/html,x", "/a"].map((url) => safeUrl(url)), [
    "#",
    "#",
    "/a",
  ]);
});

test("layouts nest, and escape a title and plain content", async () => {
  const inner = new Views().nest(({ children }) => html`<main>${children}</main>`);
  const app = new Hono().get(
    "/",
    (c) => inner.render(c, "<b>", { title: "</title>", status: 418 }),
  );
  const response = await app.request("/");
  assertEquals(response.status, 418);
  assertMatch(
    await response.text(),
    /^<!doctype html>[^]*<title>&lt;\/title&gt;<[^]*<main>&lt;b&gt;<\/main>/,
  );
});

test("live reload marks pages with the run that served them, and only when enabled", async () => {
  async function run(enabled) {
    const app = new Hono().use(liveReload({ enabled })).get("/", (c) => c.html("<p>"));
    const page = await (await app.request("/", { headers: { accept: "text/html" } })).text();
    return [
      /data-run="(.+?)"/.exec(page)?.[1],
      await (await app.request("/_keelson/reload")).text(),
    ];
  }
  const [first, second] = [await run(true), await run(true)];
  assertEquals([first[0] === first[1], first[0] === second[0]], [true, false]);
  assertEquals(await run(false), [undefined, "404 Not Found"]);
});
