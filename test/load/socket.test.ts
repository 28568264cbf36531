import { Buffer } from "node:buffer";
import { test } from "node:test";
import { assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { socketScenario } from "../../src/load/socket/mod.ts";
import { ReplyParser } from "../../src/load/socket/parser.ts";
import { httpServer, tcpServer } from "../../src/serve/mod.ts";
import { certificate, needsOpenssl, started } from "../serve/support.ts";
import { fc } from "../support/property.ts";

const { signal } = new AbortController();
const OK = "HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\nok";
const CHUNKED =
  "HTTP/1.1 201\r\nTransfer-Encoding: gzip, Chunked\r\n\r\nA;x=y\r\n0\r\n\r\n12345\r\n0\r\nSum: 1\r\n\r\n";
const REPLIES = [
  [OK, 200, true],
  [CHUNKED, 201, true],
  [`HTTP/1.1 103 Early Hints\r\nlink: </a>\r\n\r\n${OK}`, 200, true],
  ["HTTP/1.1 304 Not Modified\r\ncontent-length: 99\r\n\r\n", 304, true],
  ["HTTP/1.1 500 Oops\nConnection: Close\nContent-Length: 0\n\n", 500, false],
  ["HTTP/1.0 200 OK\r\ncontent-length: 1\r\n\r\nx", 200, false],
];

/** Whether the reply was whole after each piece. */
function feed(parser, bytes, sizes) {
  const answers = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const piece = bytes.subarray(at, at += sizes[turn % sizes.length]);
    answers.push(parser.push(piece, piece.length));
  }
  return answers;
}
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

test("a reply ends at its last byte, however it is split", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...REPLIES)), sizes, (replies, sizes) => {
      const parser = new ReplyParser(1000);
      for (const [text, status, reusable] of replies) {
        parser.reset(false);
        const answers = feed(parser, Buffer.from(text), sizes);
        assertEquals([answers.indexOf(true), parser.status, parser.reusable], [
          answers.length - 1,
          status,
          reusable,
        ]);
      }
    }),
    { numRuns: 500 },
  );
});

test("a mutated reply has the same fate whole and split", () => {
  const fate = (bytes, sizes) => {
    const parser = new ReplyParser(70);
    try {
      return feed(parser, bytes, sizes).includes(true) && [parser.status, parser.reusable];
    } catch (error) {
      assertEquals(error.code, "BAD_REPLY");
      return error.message;
    }
  };
  fc.assert(
    fc.property(
      fc.constantFrom(...REPLIES),
      fc.array(fc.tuple(fc.nat(), fc.nat(255))),
      sizes,
      ([text], edits, sizes) => {
        const bytes = Buffer.from(text);
        for (const [at, byte] of edits.slice(0, 2)) bytes[at % bytes.length] = byte;
        assertEquals(fate(bytes, sizes), fate(bytes, [1000]));
      },
    ),
    { numRuns: 3000 },
  );
  for (
    const text of [
      "SSH-2.0\r\n",
      OK.replace(": 2", ": -2"),
      CHUNKED.replace("A;", "6;"),
      "HTTP/1.1 200\r\n" + "x".repeat(99),
    ]
  ) {
    assertThrows(
      () => feed(new ReplyParser(70), Buffer.from(text), [999]),
      Error,
      "Malformed",
    );
  }
});

/** Answers each request's head with the next of `replies`. One in an array also closes. */
async function scripted(...replies) {
  const heads = [];
  let connections = 0;
  const server = await started(tcpServer, {
    framing: { delimiter: "\r\n\r\n" },
    async onConnection(connection) {
      connections++;
      for await (const head of connection) {
        heads.push(Buffer.from(head).toString());
        const reply = replies.shift();
        await connection.write(`${reply}`);
        if (Array.isArray(reply)) connection.close();
      }
    },
  });
  return Object.assign(server, {
    heads,
    target: `http://127.0.0.1:${server.port}/é?a=1`,
    connections: () => connections,
  });
}

test("connections are kept, and replaced after a close, a break or a timeout", async () => {
  await using server = await scripted(
    OK,
    CHUNKED,
    ["HTTP/1.1 202\r\n\r\nuntil close"],
    [OK.slice(0, -1)],
    "",
    OK,
  );
  await using send = socketScenario({ url: server.target, timeout: 500, headers: { "X-A": "b" } });
  assertEquals([await send({ signal }), await send({ signal }), await send({ signal })], [
    200,
    201,
    202,
  ]);
  await assertRejects(() => send({ signal }), Error, "in the middle of its reply");
  await assertRejects(() => send({ signal }), Error, "Timed out");
  assertEquals([await send({ signal }), server.connections()], [200, 4]);
  assertMatch(
    server.heads[0],
    /^GET \/%C3%A9\?a=1 HTTP\/1.1\r\nhost: 127.0.0.1:\d+\r\n[^]*x-a: b$/,
  );
});

test("a reply to HEAD has no body, and a header cannot add lines", async () => {
  await using server = await scripted(OK.slice(0, -2), OK.slice(0, -2));
  await using send = socketScenario({ url: server.target, method: "HEAD" });
  assertEquals([await send({ signal }), await send({ signal }), server.connections()], [
    200,
    200,
    1,
  ]);
  assertThrows(
    () => socketScenario({ url: server.target, headers: { a: "b\r\nc: d" } }),
    TypeError,
    "one line",
  );
});

test(
  "a large body arrives whole, plainly and over TLS that is verified",
  needsOpenssl(),
  async () => {
    const fetch = async (request) =>
      new Response("ok", { status: (await request.text()).length === 3e6 ? 200 : 400 });
    for (const tls of [undefined, certificate()]) {
      await using server = await started(httpServer, { fetch, tls });
      const target = { url: server.url, method: "PUT", body: "x".repeat(3e6) };
      await using send = socketScenario(target, { ca: tls?.cert });
      assertEquals([await send({ signal }), await send({ signal })], [200, 200]);
      await using wary = socketScenario(target);
      if (tls) await assertRejects(() => wary({ signal }));
    }
  },
);
