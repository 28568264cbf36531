// Never run: test/e2e/types.test.ts gives it to `deno check`.
import { Hono } from "hono";
import * as v from "valibot";
import { z } from "zod";
import { RuleSet } from "../../src/decision/mod.ts";
import { flow, mergeFields, omitFields, pickFields, renameFields } from "../../src/flow/mod.ts";
import { adapt, created, decodeJson, jsonErrors, notFound, ok } from "../../src/web/mod.ts";
import { exactly } from "../support/types.ts";

const rules = new RuleSet({
  schema: { kind: "string", amount: "double", "items?": [{ count: "int" }], "at?": "timestamp" },
  rules: { "is-pj": 'kind == "PJ"', "high-value": "amount > 10000" },
});
rules.evaluate("is-pj", { kind: "PJ", amount: 1, items: [{ count: 1 }], at: new Date() });
exactly<("is-pj" | "high-value")[]>()(rules.evaluateAll({ kind: "PJ", amount: 1 }).passedRules);
// @ts-expect-error: no such rule
rules.evaluate("is_pj", { kind: "PJ", amount: 1 });
// @ts-expect-error: amount is missing
rules.evaluateAll({ kind: "PJ" });
// @ts-expect-error: count is a number
rules.evaluateAll({ kind: "PJ", amount: 1, items: [{ count: "1" }] });
// @ts-expect-error: no such type
new RuleSet({ schema: { amount: "float" }, rules: {} });

declare function find(id: string, init: { signal: AbortSignal }): Promise<{ id: string } | null>;

const start = flow("create-order")
  .body("order", z.object({ kind: z.string(), amount: z.number(), note: z.string() }))
  .validate(rules, "is-pj", ({ state }) => state.order, { status: 403 })
  .enrich("customer", async ({ params, signal }) => await find(params.id, { signal }) ?? notFound())
  .parallel({ stock: () => Promise.resolve(3), twice: ({ state }) => state.order.amount * 2 })
  .decide("risk", rules, ({ state }) => state.order);

const createOrder = start.respond(({ state }) => {
  exactly<number>()(state.order.amount);
  exactly<{ id: string }>()(state.customer);
  exactly<number>()(state.stock);
  exactly<number>()(state.twice);
  // @ts-expect-error: no step stored this
  state.invoice;
  // @ts-expect-error: no such rule
  state.risk.passed("low-value");
  return created({ id: state.customer.id, review: state.risk.passed("high-value") });
});
// @ts-expect-error: the rules need an order
start.decide("again", rules, ({ state }) => state.customer);
// @ts-expect-error: no such rule
start.validate(rules, "is_pj", ({ state }) => state.order);
// @ts-expect-error: no step stored this
start.respondWith("invoice");
// @ts-expect-error: not a reply
start.respond(({ state }) => state.order);

type AppEnv = { Bindings: { REGION: string }; Variables: { user: string } };
const regional = flow<AppEnv>("regional").transform("region", ({ context }) => context.env.REGION);

new Hono().post("/orders/:id", createOrder.handler());
new Hono<AppEnv>()
  .onError(jsonErrors())
  .notFound(adapt(() => notFound()))
  .post("/orders/:id", createOrder.handler())
  .get("/me", adapt<AppEnv>(({ context }) => ok(context.var.user)))
  .get("/region", regional.middleware(), (context) => {
    exactly<string>()(context.var.region);
    return context.text(context.var.user);
  })
  .post("/checked/:id", start.middleware(), (context) => {
    exactly<number>()(context.var.order.amount);
    return context.body(null);
  })
  .post(
    "/users",
    adapt(async ({ request }) => {
      const user = await decodeJson(request, v.object({ name: v.string() }));
      if (user.ok) exactly<string>()(user.value.name);
      return user.ok ? created(user.value) : user;
    }),
  );

const user = { id: 1, taxId: "x" };
exactly<string>()(mergeFields(user, { id: "a" }).id);
exactly<string>()(renameFields(user, { taxId: "cnpj" }).cnpj);
// @ts-expect-error: not picked
pickFields(user, "id").taxId;
// @ts-expect-error: omitted
omitFields(user, "id").id;
