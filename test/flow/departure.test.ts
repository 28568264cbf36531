import { connect } from "node:net";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Hono } from "hono";
import { systemClock } from "../../src/core/mod.ts";
import { flow } from "../../src/flow/mod.ts";
import { serveNatively } from "../support/native-server.ts";
import { eventually } from "../support/processes.ts";

test("a client that leaves during a long step ends the flow, though nobody read the signal", async () => {
  const ran = [];
  const left = Promise.withResolvers();
  const slow = flow("slow")
    .step("wait", async () => {
      ran.push("wait");
      await left.promise;
      await systemClock.sleep(300);
    })
    .step("after", () => void ran.push("after"));
  const watch = (context, next) => next().then(() => void ran.push(context.res.status));
  await using server = await serveNatively(new Hono().get("/", watch, slow.handler()));
  const socket = connect(server.port, "127.0.0.1").on("close", left.resolve);
  socket.write("GET / HTTP/1.1\r\nhost: x\r\n\r\n");
  await eventually(() => ran.length > 0);
  socket.destroy();
  await eventually(() => ran.length > 1);
  assertEquals(ran, ["wait", 503]);
});

if ("Deno" in globalThis) {
  test("on Deno, a step that waits briefly does not have the signal made", async () => {
    const request = new Request("http://localhost/");
    let reads = 0;
    Object.defineProperty(request, "signal", { get: () => void reads++ });
    const quick = flow("quick").enrich("a", () => Promise.resolve(1)).respondWith("a");
    const response = await new Hono().get("/", quick.handler()).fetch(request, { completed: null });
    assertEquals([response.status, reads], [200, 0]);
  });
}
