// An app that needs a login, a binding and another host. FLAW names what is wrong with it.
import process from "node:process";
import { Hono } from "hono";

const { FLAW } = process.env;
let calls = 0;

// A module may wait for time as it starts.
if (FLAW === "no hosts") await new Promise((resolve) => setTimeout(resolve, 60_000));

export const app = new Hono()
  .get("/rate", async (c) => {
    if (c.req.header("authorization") !== "Bearer open") return c.text("log in", 401);
    const calling = fetch(`https://${c.env.RATES}/`).then(async (reply) =>
      c.json(await reply.json())
    );
    return await (FLAW === "uncaught" ? calling : calling.catch(() => c.text("no rate", 502)));
  })
  .post("/login", (c) => c.text("open"));

export const simulation = {
  async credentials({ fetch }) {
    const token = await (await fetch("/login", { method: "POST" })).text();
    return FLAW === "no login" ? {} : { authorization: `Bearer ${token}` };
  },
  env: { RATES: "rates.test" },
  hosts: FLAW === "no hosts" ? {} : { "rates.test": () => Response.json(++calls) },
  invariants: { "keeps to its quota": () => FLAW !== "greedy" || calls < 3 },
  skip: ["POST /login"],
};
