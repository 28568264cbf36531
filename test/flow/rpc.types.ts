// Never run: test/e2e/types.test.ts checks it. What hono's RPC client knows of each kind of route.
import { Hono } from "hono";
import { hc, type InferResponseType } from "hono/client";
import { type Handler as Handler5, Hono as Hono5 } from "hono5";
import { hc as hc5 } from "hono5/client";
import { z } from "zod";
import { endpoint } from "../../src/app/mod.ts";
import { type Flow, flow } from "../../src/flow/mod.ts";
import { headersDecoder, paramsDecoder, queryDecoder } from "../../src/web/input/mod.ts";
import {
  adapt,
  conflict,
  created,
  forbidden,
  type HttpErrorBody,
  jsonReply,
  notFound,
  ok,
  type RequestInput,
  type RouteInput,
  textReply,
} from "../../src/web/mod.ts";
import { exactly } from "../support/types.ts";

declare const maybe: boolean;
const Order = z.object({ count: z.number(), note: z.string().default("") });
const Search = z.object({ page: z.number().optional(), sort: z.enum(["new", "old"]).optional() });

const create = flow("create")
  .body("order", Order)
  .enrich("stock", () => maybe ? 3 : conflict())
  .step("audit", async () => {})
  .respond(({ state }) => created({ count: state.order.count, at: new Date() }));
const list = flow("list")
  .input("search", queryDecoder(Search))
  .input("path", paramsDecoder(z.object({ id: z.number() })))
  .input("sent", headersDecoder(z.object({ "x-key": z.string() })))
  .transform("ids", ({ state }) => [state.path.id, state.search.page ?? 1])
  .respondWith("ids");
const ping = flow("ping").body("order", Order, { optional: true }).step("look", ({ state }) => {
  exactly<{ count: number; note: string } | undefined>()(state.order);
});
const update = endpoint(
  { body: Order, query: Search, params: z.object({ id: z.number() }), auth: true },
  ({ body, params }) => maybe ? ok({ id: params.id, note: body.note }) : conflict(),
);
const either = adapt(async () => {
  if (await Promise.resolve(maybe)) return ok({ id: 1 });
  return maybe ? jsonReply(202, { id: 1 }) : notFound();
});
type AppEnv = { Bindings: { REGION: string } };

const app = new Hono<AppEnv>()
  .post("/orders", create.handler())
  .get("/shops/:id/:shelf", list.handler())
  .post("/ping", ping.handler())
  .put("/orders/:id", update)
  .get("/either", either)
  .get("/text", adapt(({ context }: RequestInput<AppEnv>) => textReply(200, context.env.REGION)))
  .post(
    "/checked",
    flow("check").body("order", Order).middleware(),
    (c) => c.json(c.var.order, 200),
  );
const client = hc<typeof app>("");

const made = await client.orders.$post({ json: { count: 1 } });
exactly<201 | 400 | 409 | 413 | 415>()(made.status);
if (made.ok) exactly<{ count: number; at: string }>()(await made.json());
else exactly<string>()((await made.json()).code);
// @ts-expect-error: count is a number
client.orders.$post({ json: { count: "1" } });
// @ts-expect-error: it needs a body
client.orders.$post();

const shelf = client.shops[":id"][":shelf"];
const where = { param: { id: "1", shelf: "a" }, header: { "x-key": "k" } };
const listed = await shelf.$get({ ...where, query: { page: 2, sort: "new" } });
exactly<200 | 400 | 404>()(listed.status);
if (listed.status === 200) exactly<number[]>()(await listed.json());
shelf.$get(where);
// @ts-expect-error: no such order of sorting
shelf.$get({ ...where, query: { sort: "best" } });
// @ts-expect-error: the header is missing
shelf.$get({ param: where.param });

exactly<204 | 400 | 413 | 415>()((await client.ping.$post()).status);

const updated = await client.orders[":id"].$put({ param: { id: "1" }, json: { count: 1 } });
exactly<200 | 400 | 401 | 404 | 409 | 413 | 415>()(updated.status);
if (updated.ok) exactly<{ id: number; note: string }>()(await updated.json());
// @ts-expect-error: it needs a body
client.orders[":id"].$put({ param: { id: "1" } });
// @ts-expect-error: no such option
endpoint({ body: Order, qeury: Search }, () => ok(1));
endpoint({ body: Order, bodyOptions: { optional: true } }, ({ body }) => {
  exactly<{ count: number; note: string } | undefined>()(body);
  return ok(1);
});

exactly<200 | 202 | 404>()((await client.either.$get()).status);
declare const missing: InferResponseType<typeof client.either.$get, 404>;
exactly<HttpErrorBody>()(missing);
exactly<200>()((await client.text.$get()).status);
exactly<200 | 400 | 413 | 415>()((await client.checked.$post({ json: { count: 1 } })).status);

// Another copy of hono sees replies as they are, and inputs through its own Handler type.
const typed = <Route extends (context: never) => Promise<Response>>(route: Route) =>
  // deno-lint-ignore no-explicit-any
  route as unknown as Handler5<any, any, RouteInput<Route>, ReturnType<Route>>;
const other = new Hono5().get("/either", either).post("/orders", typed(create.handler()));
const client5 = hc5<typeof other>("");
exactly<200 | 202 | 404>()((await client5.either.$get()).status);
const made5 = await client5.orders.$post({ json: { count: 1 } });
if (made5.ok) exactly<{ count: number; at: string }>()(await made5.json());
// @ts-expect-error: count is a number
client5.orders.$post({ json: { count: "1" } });

// What the client knows does not stop one result, or one flow, from standing for another.
let reply = ok({ id: 1 });
let refusal = notFound();
let growing = flow("growing").body("order", Order);
if (maybe) {
  [reply, refusal] = [created({ id: 2 }), forbidden()];
  growing = growing.abortIf("closed", () => maybe, () => refusal).respond(() => reply);
}
const annotated: Flow<{ order: { count: number } }> = growing;
new Hono().post("/", annotated.handler());
endpoint<{ count: number }>({ body: Order }, ({ body }) => ok(body.count));
