// Behind the runtime's own server, bodies and signals take a faster way. It must keep every rule.
import { Buffer } from "node:buffer";
import { connect } from "node:net";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assertEquals, assertMatch } from "@std/assert";
import { Hono } from "hono";
import { z } from "zod";
import { flow } from "../../src/flow/mod.ts";
import { ok } from "../../src/web/mod.ts";
import { serveNatively } from "../support/native-server.ts";
import { eventually } from "../support/processes.ts";

const reading = flow("echo").body("text", z.string(), { maxBytes: 100 });
const echo = reading.respond(({ state }) => ok(state.text)).handler();

async function listen(app) {
  const server = await serveNatively(app);
  const { port } = server;
  const sockets = [];
  function send(headers, body) {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    sockets.push(socket);
    socket.write(`POST / HTTP/1.1\r\nhost: x\r\n${headers}\r\n\r\n`);
    socket.write(body);
    const reply = new Promise((resolve) => socket.once("data", (data) => resolve(`${data}`)));
    return { socket, reply };
  }
  function stop() {
    for (const socket of sockets) socket.destroy();
    return server[Symbol.asyncDispose]();
  }
  return { send, [Symbol.asyncDispose]: stop };
}

test("a served body is decoded by the same rules", async () => {
  await using server = await listen(new Hono().post("/", echo));
  const post = (body) => server.send(`content-length: ${body.length}`, body).reply;
  assertMatch(await post(Buffer.from('\uFEFF"ação"')), /^HTTP\/1.1 200[^]*"ação"$/);
  assertMatch(await post(Buffer.from('"ação"', "latin1")), /^HTTP\/1.1 400/);
  assertMatch(await post(Buffer.alloc(101, " ")), /^HTTP\/1.1 413/);
});

test("a chunked body that never ends is refused, whatever length it claims", async () => {
  await using server = await listen(new Hono().post("/", echo));
  const chunk = `c8\r\n${" ".repeat(200)}\r\n`;
  assertMatch(await server.send("transfer-encoding: chunked", chunk).reply, /^HTTP\/1.1 413/);
  const both = server.send("content-length: 5\r\ntransfer-encoding: chunked", chunk);
  assertMatch(await both.reply, /^HTTP\/1.1 (400|413)/);
});

test("reading stops at the limit when middleware has put a longer body in its place", async () => {
  const endless = () =>
    new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(64).fill(32)) });
  const inflate = (context, next) => {
    const { url, method, headers } = context.req.raw;
    context.req.raw = new Request(url, { method, headers, body: endless(), duplex: "half" });
    return next();
  };
  await using server = await listen(new Hono().post("/", inflate, echo));
  const body = gzipSync("1");
  const { reply } = server.send(`content-length: ${body.length}\r\ncontent-encoding: gzip`, body);
  assertMatch(await reply, /^HTTP\/1.1 413/);
});

test("no step starts after one during which the client left", async () => {
  const ran = [];
  let signal;
  const slow = reading
    .step("wait", async () => {
      ran.push("wait");
      await eventually(() => signal?.().aborted);
    })
    .step("after", () => void ran.push("after"));
  const watch = async (context, next) => {
    signal = () => context.req.raw.signal;
    await next();
    ran.push(context.res.status);
  };
  await using server = await listen(new Hono().post("/", watch, slow.handler()));
  const { socket } = server.send("content-length: 2", '""');
  await eventually(() => ran.length > 0);
  socket.destroy();
  await eventually(() => ran.length > 1);
  assertEquals(ran, ["wait", 503]);
});

test("a step reads the very bytes that were served, and the body is still decoded", async () => {
  const signed = flow("hook")
    .enrich("size", async ({ request }) => (await request.bytes()).length)
    .body("text", z.string())
    .respond(({ state }) => ok(state));
  await using server = await listen(new Hono().post("/", signed.handler()));
  const { reply } = server.send("content-length: 7", '\uFEFF"a" ');
  assertMatch(await reply, /\{"size":7,"text":"a"\}/);
});
