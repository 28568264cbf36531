import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Client, HOST } from "../../src/sim/explore/client.ts";
import { inRun } from "./support.ts";

/** The value of a header in each request that `use` makes. The first reply sets two cookies. */
function headersSeen(name, use) {
  return inRun(async (sim) => {
    const seen = [];
    const cookies = [["a=1; Path=/", "b=2"], ["a=; Max-Age=0", "b=3"]];
    sim.network.route(HOST, ({ headers }) => {
      seen.push(headers.get(name));
      return new Response(null, { headers: cookies.shift()?.map((line) => ["set-cookie", line]) });
    });
    await use(new Client(sim));
    return seen;
  });
}

test("the simulated user keeps cookies, and does not give one up at a logout", async () => {
  const seen = await headersSeen("cookie", async ({ fetch }) => {
    for (let sent = 0; sent < 3; sent++) await fetch("/");
  });
  assertEquals(seen, [null, "a=1; b=2", "a=1; b=3"]);
});

test("it sends the token of a login, unless it has credentials", async () => {
  const seen = await headersSeen("authorization", async (client) => {
    client.noticeToken({ access_token: "given" });
    await client.fetch("/");
    client.useCredentials({ authorization: "Basic own" });
    await client.fetch("/");
  });
  assertEquals(seen, ["Bearer given", "Basic own"]);
});
