import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { RuleSet } from "../../src/decision/mod.ts";
import { flow, mergeFields, omitFields, pickFields, renameFields } from "../../src/flow/mod.ts";
import { conflict, created, forbidden, notFound, ok } from "../../src/web/mod.ts";
import { recordingLogger } from "../support/logger.ts";
import { answerOf, post } from "../web/support.ts";

const Order = z.object({ kind: z.string(), amount: z.number() });
const rules = new RuleSet({
  schema: { kind: "string", amount: "double" },
  rules: { "is-pj": 'kind == "PJ"', "high-value": "amount > 10000" },
});
const INTERNAL = [500, { error: "internal error", code: "INTERNAL_ERROR" }];

const createOrder = flow("create-order")
  .body("order", Order)
  .validate(rules, "is-pj", ({ state }) => state.order, { status: 403 })
  .enrich("customer", ({ params }) => Promise.resolve(params.id === "7" ? { id: 7 } : notFound()))
  .decide("risk", rules, ({ state }) => state.order)
  .respond(({ state }) =>
    created({ id: state.customer.id, review: state.risk.passed("high-value") })
  );

const answer = (steps) => answerOf(new Hono().get("/", steps.handler()).request("/"));

test("an order goes through every kind of step, and any of them can refuse it", async () => {
  const app = new Hono().post("/orders/:id", createOrder.handler());
  const send = (id, order) =>
    answerOf(app.request(post(JSON.stringify(order), {}, `/orders/${id}`)));
  assertEquals(await send(7, { kind: "PJ", amount: 20000 }), [201, { id: 7, review: true }]);
  assertEquals(await send(7, { kind: "PJ", amount: 5 }), [201, { id: 7, review: false }]);
  assertEquals(await send(7, { kind: "PF", amount: 5 }), [403, {
    error: 'rule "is-pj" was not met',
    code: "RULE_FAILED",
  }]);
  assertEquals((await send(8, { kind: "PJ", amount: 5 }))[0], 404);
  assertEquals((await send(7, { kind: "PJ" }))[1].details[0].path, "amount");
});

test("validate refuses with 422, in words that can be changed", async () => {
  const options = { message: (rule) => `${rule}!`, code: "PF" };
  const steps = flow("f").validate(rules, "is-pj", () => ({ kind: "PF" }), options);
  assertEquals(await answer(steps), [422, { error: "is-pj!", code: "PF" }]);
});

test("a rule's error is a 500 in validate, and is logged and not passed in decide", async () => {
  const logger = recordingLogger();
  const start = flow("f", { logger });
  assertEquals(await answer(start.validate(rules, "is-pj", () => ({}))), INTERNAL);
  assertEquals(
    await answer(start.decide("risk", rules, () => ({ kind: "PJ" })).respondWith("risk")),
    [200, { "is-pj": true, "high-value": false }],
  );
  assertEquals(logger.lines.map(({ level, fields }) => [level, fields.error.rule]), [
    ["error", "is-pj"],
    ["warn", "high-value"],
  ]);
});

test("a flow with no reply gives 204, and stores nothing for undefined", async () => {
  const steps = flow("f").enrich("none", () => {}).enrich("nil", () => null).enrich(
    "zero",
    () => 0,
  );
  assertEquals(await answer(steps), [204, undefined]);
  assertEquals(await answer(steps.respond(({ state }) => ok(Object.keys(state)))), [200, [
    "nil",
    "zero",
  ]]);
});

test("data that looks like a failure is stored as data", async () => {
  const upstream = { ok: false, error: "not_in_channel" };
  const steps = flow("f").enrich("slack", () => upstream).respondWith("slack");
  assertEquals(await answer(steps), [200, upstream]);
});

test("steps after respond still run, and the last reply wins", async () => {
  const ran = [];
  const first = flow("f").respond(() => ok(1)).step("audit", () => void ran.push("audit"));
  assertEquals(await answer(first), [200, 1]);
  assertEquals(await answer(first.respond(() => ok(2), { name: "again" })), [200, 2]);
  assertEquals(ran, ["audit", "audit"]);
});

test("a reply from abortIf or step, or a failure from respond, ends the flow", async () => {
  const ran = [];
  const end = (steps) => answer(steps.step("later", () => void ran.push("later")));
  assertEquals((await end(flow("f").abortIf("gate", () => true, () => forbidden())))[0], 403);
  assertEquals(await end(flow("f").step("cached", () => ok("hit"))), [200, "hit"]);
  assertEquals((await end(flow("f").respond(() => conflict())))[0], 409);
  assertEquals(ran, []);
  await end(flow("f").abortIf("gate", () => Promise.resolve(false), () => forbidden()));
  assertEquals(ran, ["later"]);
});

test("a gate that forgets its reply fails closed", async () => {
  const start = flow("f", { logger: recordingLogger() });
  assertEquals(await answer(start.abortIf("gate", () => true, () => {})), INTERNAL);
  assertEquals(await answer(start.step("gate", () => false)), INTERNAL);
  assertEquals(await answer(start.respond(() => ({ id: 1 }))), INTERNAL);
});

test("what a step throws is mapped, or hidden from the client and reported", async () => {
  const heard = [];
  const start = flow("f", {
    mapError: (error) => error instanceof RangeError ? conflict() : undefined,
    onError: (error) => heard.push(error.message),
  });
  assertEquals(await answer(start.enrich("a", () => Promise.reject(new Error("dsn")))), INTERNAL);
  assertEquals((await answer(start.enrich("a", () => Promise.reject(new RangeError()))))[0], 409);
  assertEquals(heard, ["dsn"]);
});

test("respondWith sends a stored value as JSON or text", async () => {
  const start = flow("f").transform("total", () => 12);
  assertEquals(await answer(start.respondWith("total", { status: 201 })), [201, 12]);
  const text = start.respondWith("total", { format: "text" });
  const response = await new Hono().get("/", text.handler()).request("/");
  assertEquals(response.headers.get("content-type"), "text/plain; charset=UTF-8");
  assertEquals(await response.text(), "12");
});

test("as middleware it leaves its state, and the body, for the handler", async () => {
  const checked = flow("f").body("order", Order).validate(
    rules,
    "is-pj",
    ({ state }) => state.order,
  );
  const app = new Hono().post(
    "/",
    checked.middleware(),
    async (context) => context.json([context.var.order.amount, (await context.req.json()).kind]),
  );
  assertEquals(await answerOf(app.request(post('{"kind":"PJ","amount":3}'))), [200, [3, "PJ"]]);
  assertEquals((await app.request(post('{"kind":"PF","amount":3}'))).status, 422);
});

test("a route's handler shows its flow's steps and body schema", () => {
  const [{ handler }] = new Hono().post("/orders/:id", createOrder.handler()).routes;
  assertEquals([handler.flow.name, handler.flow.bodySchema === Order], ["create-order", true]);
  assertEquals(handler.flow.steps.slice(1), [
    { kind: "validate", name: "is-pj", status: 403 },
    { kind: "enrich", name: "customer" },
    { kind: "decide", name: "risk" },
    { kind: "respond", name: "respond" },
  ]);
});

test("mistakes are refused as the flow is declared", () => {
  const one = () => 1;
  const start = flow("f").enrich("a", one);
  assertThrows(() => start.transform("a", one), TypeError, 'Flow "f" already has a step named "a"');
  assertThrows(() => start.parallel({ b: one, a: one }), TypeError, '"a"');
  assertThrows(() => start.respond(one).respond(one), TypeError, '"respond"');
  assertThrows(() => start.enrich("__proto__", one), TypeError, "__proto__");
  assertThrows(() => start.enrich("b"), TypeError, 'Step "b" must be a function');
  assertThrows(() => start.parallel([one]), TypeError, "parallel");
  assertThrows(() => start.validate(rules, "is_pj", one), RangeError, '"is_pj"');
  assertThrows(() => start.validate(rules, "is-pj", one, { status: 200 }), RangeError, "status");
  assertThrows(() => start.body("b", Order, { maxBytes: 0 }), RangeError, "maxBytes");
  assertThrows(() => start.respondWith("b"), RangeError, 'one of "a"');
  assertThrows(() => flow("f").handler(), TypeError, "has no steps");
  assertThrows(() => flow("f", { onstep: one }), TypeError, 'no option "onstep"');
});

test("the field helpers copy, and take a missing value as empty", () => {
  const user = Object.freeze({ id: 1, taxId: "x", cnpj: "old" });
  assertEquals(mergeFields(user, undefined, { id: 2 }), { ...user, id: 2 });
  assertEquals(pickFields(user, "id", "absent"), { id: 1 });
  assertEquals(omitFields(user, "taxId", "cnpj"), { id: 1 });
  assertEquals(renameFields(user, { taxId: "cnpj" }), { id: 1, cnpj: "x" });
  assertEquals(renameFields({ a: 1, b: 2 }, { a: "b", b: "a" }), { a: 2, b: 1 });
  assertEquals([pickFields(null, "a"), omitFields(null), renameFields(null, {})], [{}, {}, {}]);
  assertEquals(mergeFields(JSON.parse('{"__proto__":{"admin":true}}')).admin, undefined);
});
