import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { Guard } from "../../src/ipguard/mod.ts";
import { codecOf, Inbox } from "../../src/serve/framing.ts";
import { tcpServer } from "../../src/serve/mod.ts";
import { eventually } from "../support/processes.ts";
import { fc } from "../support/property.ts";
import { certificate, dial, exchange, needsOpenssl, pause, started } from "./support.ts";

async function echo(connection) {
  for await (const message of connection) await connection.send(message);
}
const serve = (options) => started(tcpServer, { framing: "lines", onConnection: echo, ...options });
const faults = ({ logs }) => logs.map(({ fields }) => fields.error?.code);

test("messages come out as they went in, wherever the bytes are split", () => {
  const framings = ["lines", { delimiter: "\r\n\r" }, { lengthBytes: 1 }, {
    lengthBytes: 4,
    littleEndian: true,
  }];
  const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
  fc.assert(
    fc.property(
      fc.constantFrom(...framings),
      fc.array(fc.string()),
      sizes,
      (framing, texts, sizes) => {
        const codec = codecOf(framing, 100);
        const bytes = Buffer.concat(texts.map((text) => codec.frame(Buffer.from(text))));
        const inbox = new Inbox(codec);
        const found = [];
        for (let at = 0, turn = 0; at < bytes.length; turn++) {
          inbox.add(bytes.subarray(at, at += sizes[turn % sizes.length]));
          for (let message; (message = inbox.take());) {
            found.push(
              Buffer.from(message).toString(),
            );
          }
        }
        assertEquals([found, inbox.size], [texts, 0]);
      },
    ),
  );
});

test("a client that finishes first still gets every answer", async () => {
  await using server = await serve();
  const client = await dial(server, { allowHalfOpen: true });
  client.socket.end("one\ntwo\r\n");
  assertEquals(await client.closed, "one\r\ntwo\r\n");
});

test("a message too large, cut off or too late ends only its own connection", async () => {
  await using server = await serve({ maxMessageBytes: 8, readTimeout: 400 });
  assertEquals(await exchange(server, "fine\n" + "x".repeat(50)), "fine\r\n");
  const cut = await dial(server);
  cut.socket.end("half");
  await eventually(() => server.logs.length === 2);
  assertEquals(await exchange(server, "ok\nslow"), "ok\r\n");
  assertEquals(faults(server), ["MESSAGE_TOO_LARGE", "MESSAGE_TRUNCATED", "TIMEOUT"]);
});

test("past maxConnections a client is dropped, until a place is free", async () => {
  await using server = await serve({ maxConnections: 1 });
  const first = await dial(server);
  first.write("a\n");
  await first.receives("a");
  assertEquals([await exchange(server, "b\n"), server.drops[0].reason], [
    "",
    "too_many_connections",
  ]);
  first.socket.destroy();
  await eventually(async () => {
    using client = await dial(server);
    client.write("c\n");
    await pause(50);
    return client.text === "c\r\n";
  });
});

test("a client that does not read holds the writer back, and is cut at writeTimeout", async () => {
  let writes = 0;
  async function onConnection(connection) {
    for (; writes < 4000; writes++) await connection.write(new Uint8Array(65_536));
  }
  await using server = await serve({ onConnection, writeTimeout: 400 });
  using client = await dial(server);
  client.socket.pause();
  await eventually(() => server.logs.length > 0);
  assertEquals([faults(server), writes < 1000], [["TIMEOUT"], true]);
});

test("a handler that does not read holds the client back", async () => {
  const done = Promise.withResolvers();
  await using server = await serve({ onConnection: () => done.promise });
  using client = await dial(server);
  let sent = 0;
  const write = () =>
    Promise.race([client.write(new Uint8Array(1 << 20)).then(() => true), pause(400)]);
  while (sent < 100 && await write()) sent++;
  done.resolve();
  assert(sent < 50, `${sent} MB were taken`);
});

test("stop lets a message that is being handled finish", async () => {
  const entered = Promise.withResolvers();
  async function onConnection(connection) {
    for await (const _ of connection) {
      entered.resolve();
      await pause(100);
      await connection.send("saved");
    }
  }
  const server = await serve({ onConnection });
  const answer = exchange(server, "save\n");
  await entered.promise;
  await server.stop();
  assertEquals([await answer, server.logs], ["saved\r\n", []]);
});

test(
  "failed handshakes ban, and a banned address is dropped before one",
  needsOpenssl(),
  async () => {
    const guard = new Guard({ maxRetry: 2 });
    await using server = await serve({ guard, tls: certificate() });
    using client = await dial(server, { tls: true });
    client.write("secret\n");
    await client.receives("secret\r\n");
    for (const _ of [1, 2, 3]) (await dial(server)).socket.end();
    await pause(100);
    assertEquals(guard.stats().failingClients, 0, "a port check is no failure");
    for (const _ of [1, 2]) await exchange(server, "GET / HTTP/1.1\r\n\r\n");
    await eventually(() => guard.stats().activeBans === 1);
    assertEquals(await exchange(server, "more\n", { tls: true }), "");
    assertEquals(server.drops.map(({ reason }) => reason), [
      "tls_handshake",
      "tls_handshake",
      "blocked",
    ]);
  },
);
