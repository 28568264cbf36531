import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { reset, serve, stall } from "../rest/server.ts";
import { startWorker } from "../support/workerd.ts";

const numbers = Array.from({ length: 20 }, (_, index) => index + 1);

test("policies, rest, arbiter and provider are shared by requests from module scope", async (t) => {
  await using abroad = await serve(({ headers }) => ({ body: [headers.authorization ?? null] }));
  const count = (path) => api.seen.filter(({ url }) => url === path).length;
  await using api = await serve((request) => {
    const { url, headers } = request;
    if (url === "/token") return { body: { access_token: `t${count(url)}` } };
    if (headers.authorization === "Bearer t1") return { status: 401 };
    if (url === "/busy" && count(url) === 1) {
      return { status: 429, headers: { "retry-after": "0" } };
    }
    if (url === "/away") return { status: 302, headers: { location: abroad.url } };
    return url === "/reset" ? reset(request) : url === "/stall" ? stall() : { body: [url] };
  });
  await using worker = await startWorker("test/workers/calls.worker.ts", {
    bindings: { API: api.url },
  });
  const together = (path) => Promise.all(numbers.map(() => worker.json(path)));
  // Begun first, as it takes ten seconds.
  const abandoned = await worker.json("/abandon");
  const after = worker.json("/after");

  await t.test("policies queue one request behind another", async () => {
    assert((await together("/policy")).every((running) => running === 1 || running === 2));
  });

  await t.test("the REST client shares a token, refreshes it once, and keeps its rules", async () => {
    assertEquals(await together("/proxy/a"), numbers.map(() => ["/a"]));
    assertEquals(count("/token"), 2);
    assertEquals([await worker.json("/proxy/busy"), await worker.json("/proxy/away")], [["/busy"], [
      null,
    ]]);
    assertEquals([await worker.json("/post"), count("/reset")], ["REST_NETWORK", 1]);
    assertEquals(await worker.json("/stall"), "TIMEOUT");
  });

  await t.test("the arbiter runs one at a time, drops the rest, and ends on the newest", async () => {
    const replies = await Promise.all([...numbers, ...numbers].map(async (version) => {
      const response = await worker.fetch(`/update/${version}`);
      return [response.status, (await response.json()).alone].join();
    }));
    assertEquals(new Set(replies), new Set(["200,true", "409,"]));
    assertEquals((await worker.json("/state")).version, 20);
  });

  await t.test("providers start once, fail over, lose no update, and stream", async () => {
    assertEquals((await together("/count")).sort((a, b) => a - b), numbers);
    assertEquals([await worker.json("/stream"), (await worker.json("/state")).starts], [
      ["a", "b"],
      1,
    ]);
  });

  await t.test("what a dropped request held is taken back", async () => {
    assertEquals([abandoned, await after], [[1, 1, 1], [1, 2]]);
    assertEquals((await worker.json("/state")).keys, 0);
  });
});
