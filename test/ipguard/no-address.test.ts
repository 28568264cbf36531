import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { Hono } from "hono";
import { silentLogger, SimulatedClock } from "../../src/core/mod.ts";
import { Guard, ipguard, peerAddress } from "../../src/ipguard/mod.ts";

/** What the console is told by requests with no address, an hour apart. */
async function consoleWarnings(guardOptions, options = {}) {
  const clock = new SimulatedClock();
  const app = new Hono().use(ipguard(new Guard({ clock, ...guardOptions }), options));
  const [lines, { warn }] = [[], console];
  console.warn = (line) => lines.push(line);
  try {
    await clock.run(async () => {
      for (let hour = 0; hour < 3; hour++) {
        assertEquals((await app.request("/")).status, 403);
        await clock.sleep(3_600_000);
      }
    });
  } finally {
    console.warn = warn;
  }
  return lines;
}

test("a guard with no logger says once why it refuses, and what to do", async () => {
  const lines = await consoleWarnings({});
  assertEquals(lines.length, 1);
  assertStringIncludes(lines[0], "app.request(path, init, { remoteAddr");
});

test("a guard with a logger or a hook leaves the console alone", async () => {
  assertEquals(await consoleWarnings({ logger: silentLogger }), []);
  assertEquals(await consoleWarnings({ onWarning() {} }), []);
});

test("allowServiceBindings lets nobody in outside Workers", async () => {
  assertEquals((await consoleWarnings({}, { allowServiceBindings: true })).length, 1);
});

test("the peer is read from the socket that Node's adapter passes", async () => {
  const app = new Hono().get("/", (c) => c.text(`${peerAddress(c)}`));
  const incoming = { socket: { remoteAddress: "192.0.2.7" } };
  for (const env of [{ incoming }, { server: { incoming } }]) {
    assertEquals(await (await app.request("/", {}, env)).text(), "192.0.2.7");
  }
});
