// Never run: test/e2e/types.test.ts gives it to `deno check`.
import { z } from "zod";
import { Arbiter } from "../../src/arbiter/mod.ts";
import { CidrMap } from "../../src/cidr/mod.ts";
import { CnabLayout, parseCnab } from "../../src/cnab/mod.ts";
import { loadConfig, type Secret, setting } from "../../src/config/mod.ts";
import { ContentGuard, guardTools } from "../../src/contentguard/mod.ts";
import { silentLogger, SimulatedClock } from "../../src/core/mod.ts";
import type { Database } from "../../src/db/mod.ts";
import { defineJob, JobQueue, memoryJobs } from "../../src/jobs/mod.ts";
import { defineModule } from "../../src/load/mod.ts";
import { chain, logging, ProviderManager, resilient } from "../../src/provider/mod.ts";
import { RestClient } from "../../src/rest/mod.ts";
import { Simulation } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { bindForm } from "../../src/views/mod.ts";
import { exactly } from "../support/types.ts";

const User = z.object({ name: z.string() });
type User = { name: string };

exactly<string | undefined>()(new CidrMap([["10.0.0.0/8", "lan"]]).get("10.1.2.3"));
exactly<number>()(await new SimulatedClock().run(() => Promise.resolve(1)));
exactly<User | undefined>()(await memoryStore().scope<User>("user:").get("ana"));
exactly<number>()(await new Arbiter({ key: (id: string) => id }).run("a", () => 1));

const api = new RestClient({ baseUrl: "https://api.test" });
exactly<User>()(await api.getJson("/me", { schema: User }));
exactly<User>()(await (await api.get("/me")).json(User));
// @ts-expect-error: there is no such step
(await api.fanOut({ me: { path: "/me" } })).get("you");

const rates = { name: "bank", execute: (_currency: string) => Promise.resolve(5.4) };
const wrapped = chain(logging({ logger: silentLogger }), resilient({}))(rates);
const manager = new ProviderManager({ providers: [wrapped] });
exactly<number>()(await manager.run((provider) => provider.execute("BRL")));

exactly<number | null>()((await parseCnab("")).titles[0].paidCents);
const layout = new CnabLayout({
  format: 240,
  records: { A: { fields: { cents: [120, 134, "cents"], wide: [20, 39, "bigInteger"] } } },
});
const [detail] = (await parseCnab("", { layout })).details;
if (detail.kind === "A") {
  exactly<number | null>()(detail.cents);
  exactly<bigint | null>()(detail.wide);
}

const config = loadConfig({
  port: setting.port({ default: 80 }),
  key: setting.secret({ optional: true }),
  log: { level: setting.oneOf(["info", "warn"]) },
});
exactly<number>()(config.port);
exactly<Secret | undefined>()(config.key);
exactly<"info" | "warn">()(config.log.level);

declare const db: Database<{ users: User }>;
exactly<User>()(await db.one(db.query.selectFrom("users").selectAll()));
exactly<number>()(await db.transaction(() => Promise.resolve(1)));

const queue = new JobQueue({
  store: memoryJobs(),
  handlers: {
    greet: defineJob({ schema: User, run: (user) => exactly<User>()(user) }),
    count: (payload: { n: number }) => payload.n,
    sweep: () => {},
    email: (payload, { signal }) => [payload, exactly<AbortSignal>()(signal)],
  },
});
await queue.enqueue("sweep");
await queue.enqueue("email", { to: "ana@example.com" });
// @ts-expect-error: the schema wants a name
await queue.enqueue("greet", {});
// @ts-expect-error: n is a number
await queue.enqueue("count", { n: "1" });
// @ts-expect-error: there is no such job
await queue.enqueue("swep");

const form = await bindForm(new URLSearchParams(), User);
if (form.ok) exactly<User>()(form.value);

defineModule({
  name: "cache",
  args: { keys: { type: "uint", default: 1 }, label: { type: "string" } },
  start: () => Promise.resolve(new Set<number>()),
  stop({ args, state }) {
    exactly<number>()(args.keys);
    exactly<string | undefined>()(args.label);
    exactly<Set<number>>()(state);
  },
});

new Simulation({
  setup: () => Promise.resolve({ stock: 2 }),
  operations: { sell: ({ stock }) => exactly<number>()(stock) },
});

const tools = guardTools(new ContentGuard(), { add: (args: { n: number }) => args.n + 1 }, {
  goal: "add",
});
exactly<number>()(await tools.add({ n: 1 }));
