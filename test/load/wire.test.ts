import { createSecureServer, createServer as createHttp2Server } from "node:http2";
import { createServer } from "node:net";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import { runLoad, runPlan } from "../../src/load/mod.ts";
import { explainSocketError } from "../../src/load/socket/dial.ts";
import { socketScenario, socketTransport } from "../../src/load/socket/mod.ts";
import { certificate, needsOpenssl } from "../serve/support.ts";
import { eventually } from "../support/processes.ts";

const { signal } = new AbortController();
const ok = (headers = "") => `HTTP/1.1 200 OK\r\n${headers}content-length: 2\r\n\r\nok`;
const inTurn = (requests, scenario) => runLoad({ closed: { connections: 1, requests }, scenario });

async function listening(server) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  function stop() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  return { port, url: `http://127.0.0.1:${port}`, sockets, [Symbol.dispose]: stop };
}

/** `answer` gets the socket and the number of the request on it. */
async function raw(answer) {
  const seen = { bytes: 0, resets: 0, closed: 0 };
  const server = createServer((socket) => {
    let count = 0;
    socket.on("error", () => seen.resets++).on("close", () => seen.closed++).on("data", (bytes) => {
      seen.bytes += bytes.length;
      answer(socket, ++count);
    });
  });
  return { ...await listening(server), seen };
}

test("an idempotent request that crosses a close is sent again, and counted", async () => {
  using server = await raw((socket, count) => count === 2 ? socket.destroy() : socket.write(ok()));
  for (const [method, failed, resent] of [["PUT", 0, 3], ["POST", 2, 0]]) {
    await using scenario = socketScenario({ url: server.url, method });
    const { summary, network } = await inTurn(4, scenario);
    assertEquals([summary.failed, network.resent, network.requests], [failed, resent, 4], method);
  }
});

test("a request is not sent again on a new connection, or once its reply has begun", async () => {
  for (
    const answer of [
      (socket) => socket.end(),
      (socket, count) => count === 2 ? socket.end("HTTP/1") : socket.write(ok()),
    ]
  ) {
    using server = await raw(answer);
    await using scenario = socketScenario({ url: server.url });
    const { network, summary } = await inTurn(2, scenario);
    assertEquals([network.resent, summary.failed > 0], [0, true]);
  }
});

test("a request that is sent again keeps its first deadline", async () => {
  const clock = new SimulatedClock();
  let requests = 0;
  using server = await raw((socket) => ++requests === 1 && socket.write(ok()));
  await using send = socketScenario({ url: server.url, timeout: "1s" }, { clock });
  await send({ signal });
  let outcome;
  send({ signal }).catch((error) => outcome = error.name);
  await eventually(() => requests === 2);
  await clock.advance(600);
  server.sockets[0].destroy();
  await eventually(() => requests === 3);
  await clock.advance(410);
  assertEquals(outcome, "TimeoutError");
});

test("a connection is not used near the idle limit that its server announced", async () => {
  const clock = new SimulatedClock();
  using server = await raw((socket) => socket.write(ok("Keep-Alive: max=9, timeout=2\r\n")));
  await using send = socketScenario({ url: server.url, method: "POST" }, { clock });
  const connections = [];
  for (const idleMs of [0, 1000, 1900]) {
    await clock.advance(idleMs);
    await send({ signal });
    connections.push(server.sockets.length);
  }
  assertEquals(connections, [1, 1, 2]);
});

test("bytes and connections are those that the server saw, and the end is no reset", async () => {
  using server = await raw((socket) => socket.write(ok()));
  const scenario = socketScenario({ url: server.url, method: "PURGE" });
  const { network } = await inTurn(5, scenario);
  await scenario.stop();
  await eventually(() => server.seen.closed === 1);
  assertEquals([
    network.bytes_sent,
    network.bytes_received,
    network.connections,
    server.seen.resets,
  ], [server.seen.bytes, 5 * ok().length, 1, 0]);
});

test("the first byte is timed apart from the end of the reply", async () => {
  using server = await raw((socket) => {
    socket.write(ok().slice(0, -1));
    setTimeout(() => socket.write("k"), 300);
  });
  await using scenario = socketScenario({ url: server.url });
  const { network, service_time } = await inTurn(3, scenario);
  assertEquals(service_time.min_ms - network.first_byte.min_ms > 50, true);
});

test("checks read a body that is chunked and compressed, up to a limit", async () => {
  for (
    const [text, cause] of [["needle", undefined], ["x".repeat(2 ** 24 + 1), "too large to keep"]]
  ) {
    const body = gzipSync(text);
    using server = await raw((socket) => {
      socket.write(
        "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n",
      );
      for (const piece of [body.subarray(0, 9), body.subarray(9), ""]) {
        for (const part of [`${piece.length.toString(16)}\r\n`, piece, "\r\n"]) socket.write(part);
      }
    });
    await using scenario = socketScenario({ url: server.url, checks: { bodyContains: "needle" } });
    assertEquals((await inTurn(1, scenario)).causes[0]?.message.slice(-17), cause);
  }
});

function describeRequest(request, response) {
  const { httpVersion, socket, authority, headers } = request;
  response.end(`${httpVersion} ${(authority ?? headers.host).split(":")[0]} ${socket.authorized}`);
}

test(
  "staging servers: any certificate, a client certificate, and an address for a name",
  needsOpenssl(),
  async () => {
    const { cert, key } = certificate();
    const tls = {
      cert,
      key,
      ca: cert,
      requestCert: true,
      rejectUnauthorized: false,
      allowHTTP1: true,
    };
    using server = await listening(createSecureServer(tls, describeRequest));
    for (const [http2, version] of [[false, "1.1"], [true, "2.0"]]) {
      const send = async (host, bodyContains, options) => {
        const target = { url: `https://${host}:${server.port}`, checks: { bodyContains } };
        await using scenario = socketScenario(target, {
          http2,
          resolve: { [host]: "127.0.0.1" },
          ...options,
        });
        return await scenario({ signal });
      };
      assertEquals(await send("shop.test", `${version} shop.test`, { insecure: true }), 200);
      assertEquals(await send("localhost", "true", { ca: cert, cert, key }), 200);
      await assertRejects(() => send("localhost", "true", { ca: cert }), Error, "lacks");
      await assertRejects(() => send("localhost", version), Error, "--insecure");
      await assertRejects(() => send("shop.test", version, { ca: cert }), Error, "shop.test");
    }
    assertThrows(() => socketTransport({ cert }), TypeError, "private key");
    assertThrows(() => socketTransport({ resolve: { a: "b" } }), TypeError, "IP address");
  },
);

test("HTTP/2 carries bodies and cookies, and a request that the server refused goes again", async () => {
  let streams = 0;
  const seen = [];
  using server = await listening(
    createHttp2Server().on("stream", (stream, headers) => {
      stream.on("error", () => {});
      if (++streams === 2) return stream.close(7);
      let body = "";
      stream.on("data", (bytes) => body += bytes).on("end", () => {
        seen.push([body, headers.cookie]);
        stream.respond({ ":status": 200, "set-cookie": ["a=1", "b=2"] });
        stream.end("ok");
      });
    }),
  );
  await using transport = socketTransport({ http2: true });
  const { summary, network } = await runPlan({
    closed: { connections: 1, requests: 1 },
    target: { url: server.url },
    journey: [{ url: "/a" }, { url: "/b", json: [1] }],
  }, { transport });
  assertEquals([summary.failed, network.resent, network.connections, seen], [0, 1, 1, [[
    "",
    undefined,
  ], ["[1]", "a=1; b=2"]]]);
});

test("an HTTP/2 request times out, and the wrong version of HTTP is named", async () => {
  using silent = await listening(
    createHttp2Server().on("stream", (stream) => stream.on("error", () => {})),
  );
  using old = await raw((socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));
  for (
    const [{ url }, http2, timeout, message] of [[silent, true, 50, "Timed out"], [
      silent,
      false,
      "30s",
      "--http2",
    ], [old, true, "30s", "may not speak HTTP/2"]]
  ) {
    await using send = socketScenario({ url, timeout }, { http2 });
    await assertRejects(() => send({ signal }), Error, message);
  }
});

test("a name that is not found is not blamed on descriptors while there are plenty", () => {
  const error = Object.assign(new Error("getaddrinfo"), { code: "ENOTFOUND" });
  assertEquals(explainSocketError(error).code, "ENOTFOUND");
});
