import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertMatch, assertThrows } from "@std/assert";
import { Guard } from "../../src/ipguard/mod.ts";
import { httpServer, tcpServer } from "../../src/serve/mod.ts";
import { parseProxyHeader } from "../../src/serve/proxy-header.ts";
import { findProgram, needsProgram } from "../support/needs.ts";
import {
  eventually,
  freePort,
  startProcess,
  tempFolder,
  waitForPort,
} from "../support/processes.ts";
import { fc } from "../support/property.ts";
import {
  certificate,
  dial,
  exchange,
  head,
  pause,
  proxyBlock,
  proxyLine,
  started,
} from "./support.ts";

const TRUSTED = { trusted: ["127.0.0.1"] };
const IPV4 = [192, 0, 2, 7, 198, 51, 100, 1, 16, 225, 1, 187];
const IPV6 = [0x20, 1, 0x0d, 0xb8, ...Array(11).fill(0), 9, ...Array(16).fill(1), 0, 80, 1, 187];
const HEADERS = [
  [Buffer.from(proxyLine("192.0.2.7")), "192.0.2.7"],
  [Buffer.from("PROXY TCP6 2001:DB8:0::9 ::1 1 2\r\n"), "2001:db8::9"],
  [Buffer.from("PROXY UNKNOWN\r\n"), undefined],
  [proxyBlock(0x21, 0x11, [...IPV4, 0xea, 0, 2, 1, 2]), "192.0.2.7"],
  [proxyBlock(0x21, 0x21, IPV6), "2001:db8::9"],
  [proxyBlock(0x20, 0x00), undefined],
  // A load balancer's health check, with a length that is not zero.
  [proxyBlock(0x20, 0x11, [...IPV4, 4, 0, 1, 0]), undefined],
];

async function greet(connection) {
  const line = new TextDecoder().decode(await connection.read());
  await connection.write(`${connection.remoteAddress} ${line}`);
  connection.close();
}
const serve = (options) =>
  started(tcpServer, { framing: "lines", proxyProtocol: TRUSTED, onConnection: greet, ...options });

test("every start of a header asks for more, and never for more than the header", () => {
  for (const [bytes, address] of HEADERS) {
    for (let length = 0; length < bytes.length; length++) {
      const { needs } = parseProxyHeader(bytes.subarray(0, length));
      assert(needs > length && needs <= bytes.length);
    }
    const { header, size } = parseProxyHeader(Buffer.concat([bytes, Buffer.from("GET\r\n")]));
    assertEquals([header.source?.address, size], [address, bytes.length]);
  }
  assertEquals(parseProxyHeader(HEADERS[3][0]).header.tlvs, [{
    type: 0xea,
    value: Uint8Array.of(1, 2),
  }]);
});

test("a malformed header is refused, and a mutated one never breaks the parser", () => {
  const bad = [
    proxyLine("010.1.1.1"),
    proxyLine("::1"),
    "PROXY " + "x".repeat(200),
    "PROXY TCP4\r\n",
    "GET /",
  ];
  for (const text of bad) assertThrows(() => parseProxyHeader(Buffer.from(text)), SyntaxError);
  assertThrows(
    () => parseProxyHeader(proxyBlock(0x21, 0x11, [...IPV4, 3, 0, 4, 1, 2, 3, 4])),
    Error,
    "checksum",
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...HEADERS), edits, ([original], edits) => {
      const bytes = Uint8Array.from([...original, 0, 0, 0]);
      for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
      let parsed;
      try {
        parsed = parseProxyHeader(bytes);
      } catch (error) {
        return assertInstanceOf(error, SyntaxError);
      }
      assert(parsed.size <= bytes.length || parsed.needs > bytes.length);
    }),
    { numRuns: 5000 },
  );
});

test("the handler gets the real client and all of its data, however it is split", async () => {
  await using server = await serve();
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...HEADERS),
      fc.nat(),
      async ([header, address = "127.0.0.1"], cut) => {
        const bytes = Buffer.concat([header, Buffer.from("hello\n")]);
        const client = await dial(server, { noDelay: true });
        await client.write(bytes.subarray(0, cut % bytes.length));
        await pause(2);
        client.write(bytes.subarray(cut % bytes.length));
        assertEquals(await client.closed, `${address} hello`);
      },
    ),
    { numRuns: 60 },
  );
});

test("only a trusted peer is believed, and it must send a header", async () => {
  await using open = await serve({ proxyProtocol: { trusted: ["10.0.0.0/8"] } });
  assertMatch(await exchange(open, proxyLine("192.0.2.7")), /^127.0.0.1 PROXY TCP4/);
  await using strict = await serve({ guard: new Guard({ blacklist: ["192.0.2.0/24"] }) });
  assertEquals(
    [await exchange(strict, "hello\n"), await exchange(strict, proxyLine("192.0.2.7"))],
    ["", ""],
  );
  assertEquals(strict.drops.map(({ reason, remoteAddress }) => `${reason} ${remoteAddress}`), [
    "proxy_header 127.0.0.1",
    "blocked 192.0.2.7",
  ]);
});

test("a silent proxy connection holds up nobody, and is cut at its deadline", async () => {
  await using server = await serve({ proxyProtocol: { ...TRUSTED, timeout: "2s" } });
  const silent = await dial(server);
  assertEquals(await exchange(server, proxyLine("192.0.2.7") + "hi\n"), "192.0.2.7 hi");
  assertEquals(silent.isClosed, false);
  await silent.closed;
  await eventually(() => server.drops[0]?.error.code === "TIMEOUT");
});

for (const flag of ["send-proxy", "send-proxy-v2 proxy-v2-options crc32c"]) {
  test(
    `HTTPS behind HAProxy with ${flag}`,
    needsProgram("haproxy", "apt-get install haproxy"),
    async () => {
      const guard = new Guard({ maxRetry: 1, blacklist: ["127.0.0.3"] });
      const fetch = (_, { remoteAddr, proxy }) =>
        new Response(`${remoteAddr.hostname} v${proxy.version}`);
      await using server = await started(httpServer, {
        fetch,
        guard,
        proxyProtocol: TRUSTED,
        tls: certificate(),
      });
      using folder = tempFolder();
      const proxy = { port: await freePort() };
      writeFileSync(
        join(folder.path, "haproxy.cfg"),
        `listen app
        mode tcp
        timeout connect 5s
        timeout client 20s
        timeout server 20s
        bind 127.0.0.1:${proxy.port}
        server app 127.0.0.1:${server.port} check inter 20ms ${flag}\n`,
      );
      await using _ = startProcess([
        findProgram("haproxy"),
        "-db",
        "-f",
        join(folder.path, "haproxy.cfg"),
      ]);
      await waitForPort(proxy.port);
      const from = (localAddress, tls = true) => exchange(proxy, head("/"), { tls, localAddress });
      const version = flag.includes("v2") ? 2 : 1;
      assertMatch(await from("127.0.0.2"), new RegExp(`127.0.0.2 v${version}$`));
      assertEquals(await from("127.0.0.3"), "");
      await from("127.0.0.4", false);
      await pause(200);
      // Health checks have run all along, and have not got the proxy banned.
      assertEquals(guard.snapshot().bans.map(({ address }) => address), ["127.0.0.4"]);
      assertEquals(server.drops.map(({ reason }) => reason), ["blocked", "tls_handshake"]);
    },
  );
}
