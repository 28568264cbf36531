import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { Hono } from "hono";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { GuardFeeds } from "../../src/ipguard/feeds/mod.ts";
import { Guard, ipguard } from "../../src/ipguard/mod.ts";
import { SimulatedNetwork } from "../../src/sim/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";
import { tempFolder } from "../support/processes.ts";
import { installSdk } from "../support/telemetry.ts";
import { guarded } from "./support.ts";

const URL_WITH_KEY = "https://lists.test/drop?key=secret";
const [ANA, BIA] = ["192.0.2.1", "198.51.100.1"];
const hosts = (count) =>
  Array.from(
    { length: count },
    (_, at) => `192.${at >> 15}.${2 + (at >> 7 & 255) & 255}.${(at * 2 + 1) & 255}`,
  ).join("\n");

/** A publisher, whose `body` is a text or makes a response. It notes each request. */
function publisher(body) {
  const source = {
    body,
    asked: [],
    fetch(_url, init) {
      source.asked.push(init);
      if (typeof source.body === "function") return Promise.resolve(source.body(init));
      const etag = `"${source.body.length}-${source.body.slice(0, 20).replace(/\W/g, "")}"`;
      const isKnown = init.headers.get("if-none-match") === etag;
      return Promise.resolve(
        new Response(isKnown ? null : source.body, {
          status: isKnown ? 304 : 200,
          headers: { etag },
        }),
      );
    },
  };
  return source;
}

function following(source, { feed, rules, ...options } = {}) {
  const parts = guarded(rules);
  const drop = { action: "block", url: URL_WITH_KEY, ...feed };
  const feeds = new GuardFeeds(parts.guard, {
    feeds: { drop },
    fetch: source.fetch,
    random: new Random(1),
    ...options,
  });
  const start = () => parts.clock.run(feeds.start());
  const refresh = async (options) => (await parts.clock.run(feeds.refresh(options)))[0];
  return { ...parts, feeds, start, refresh, list: (address) => parts.guard.check(address).list };
}

test("a verdict names its feed, and one that allows outranks one that blocks", async () => {
  const { guard, heard, fail } = guarded({ blacklist: ["192.0.2.3"] });
  const lists = {
    "/drop": "192.0.2.0/24",
    "/bots": '{"prefixes":[{"ipv4Prefix":"192.0.2.2/31"}]}',
  };
  const feeds = {
    drop: { action: "block", url: "https://a.test/drop" },
    bots: { action: "allow", url: "https://a.test/bots" },
  };
  await new GuardFeeds(guard, {
    feeds,
    fetch: (url) => Promise.resolve(new Response(lists[new URL(url).pathname])),
  }).refresh();
  fail("192.0.2.2");
  assertEquals([ANA, "192.0.2.2", "192.0.2.3"].map((address) => guard.check(address)), [
    { blocked: true, reason: "blacklist", list: "drop" },
    { blocked: false, list: "bots" },
    { blocked: true, reason: "blacklist" },
  ]);
  assertEquals([heard.onBlocked[0].list, heard.onBanned, guard.isWhitelisted("192.0.2.3")], [
    "drop",
    [],
    false,
  ]);
});

test("a feed is asked again after its interval and some jitter, conditionally, until it is stopped", async () => {
  const source = publisher(ANA);
  const { start, clock, list, feeds } = following(source);
  await start();
  await clock.advance("1h1ms");
  assertEquals(source.asked.length, 1);
  await clock.advance("6m");
  assertEquals([source.asked[1].headers.get("if-none-match"), list(ANA)], ['"9-192021"', "drop"]);
  source.body = BIA;
  await clock.advance("66m");
  assertEquals([list(ANA), list(BIA)], [undefined, "drop"]);
  await feeds.stop();
  assertEquals([clock.pending, list(BIA)], [0, "drop"]);
});

const BAD_DOWNLOADS = [
  ["", "FEED_REFUSED", /no addresses/],
  ["<html>Down for maintenance</html>", "FEED_REFUSED", /HTML/],
  [`{"error":"Too many requests","ip":"${BIA}"}`, "FEED_REFUSED", /an error reply/],
  [JSON.stringify(hosts(30).split("\n")).slice(0, -9), "FEED_REFUSED", /cut short/],
  [hosts(9), "FEED_REFUSED", /shrank from 30 to 9 entries/],
  [hosts(91), "FEED_REFUSED", /grew from 30 to 91 entries/],
  [`${hosts(30)}\n198.0.0.0/8`, "FEED_REFUSED", /grew from 30 to 16777246 IPv4/],
  [`${hosts(30)}\n2000::/8`, "FEED_REFUSED", /grew from 0 to .* IPv6/],
  [`${hosts(30)}\n203.0.113.0/24`, "FEED_REFUSED", /covers 203.0.113.5, which is a trusted proxy/],
  [hosts(30).replace(/.+/g, "allow $&;"), "FEED_REFUSED", /its rules allow/],
  [hosts(2000), "FEED_REFUSED", /larger than maxBytes/],
  [() => new Response(gzipSync("\n".repeat(20_000))), "FEED_REFUSED", /unpacks to more/],
  [() => new Response(BIA, { status: 206 }), "FEED_FAILED", /answered 206/],
  [
    () => Promise.reject(new TypeError(`error sending request for url (${URL_WITH_KEY})`)),
    "FEED_FAILED",
    /url \(its URL\)$/,
  ],
  [() => new Promise(() => {}), "FEED_FAILED", /Timed out after 20s/],
];

test("a bad download is reported, and the last good copy stays in use and in the store", async () => {
  for (const [body, code, message] of BAD_DOWNLOADS) {
    const [source, store] = [publisher(hosts(30)), memoryStore()];
    const { guard, refresh, list, warnings } = following(source, { store, maxBytes: 10_000 });
    ipguard(guard, { trustedProxies: ["203.0.113.5"] });
    await refresh();
    source.body = body;
    const { entries, error } = await refresh();
    assertMatch(error.message, message);
    assertEquals([error.code, warnings(), entries, list(ANA), list(BIA)], [
      code,
      [code],
      30,
      "drop",
      undefined,
    ]);
    assertEquals((await store.get("ipguard:feed:drop")).entries, 30);
  }
});

test("a change within maxChange is taken, and a larger one when it is forced", async () => {
  const source = publisher(hosts(30));
  const { refresh } = following(source);
  const entries = [];
  for (const [count, force] of [[30], [90], [30], [1, true], [9]]) {
    source.body = hosts(count);
    entries.push((await refresh({ force })).entries);
  }
  assertEquals(entries, [30, 90, 30, 1, 9]);
});

test("even a first download may not cover the internet, or what is protected", async () => {
  const taken = async (body, options) =>
    (await following(publisher(body), options).refresh()).entries;
  const all = [
    taken("0.0.0.0/0"),
    taken("::/0"),
    taken("0.0.0.0/0", { maxChange: Infinity }),
    taken(ANA, { protect: [ANA] }),
  ];
  assertEquals(await Promise.all(all), [0, 0, 1, 0]);
});

test("a list that covers a proxy which is declared later goes out of use", async () => {
  const { guard, refresh, list, warnings } = following(publisher("192.0.2.0/24"));
  await refresh();
  ipguard(guard, { trustedProxies: [ANA] });
  assertEquals([list("192.0.2.9"), warnings()], [undefined, ["FEED_REFUSED"]]);
});

test("a block list's private ranges are left out unless they are asked for", async () => {
  const source = publisher("10.0.0.0/7\n127.0.0.0/8\n100.64.0.0/10\nfc00::/7");
  const asked = ["11.0.0.1", "10.0.0.1", "127.0.0.1", "100.64.0.1", "fd00::1"];
  const [usual, strict] = [following(source), following(source, { feed: { blockPrivate: true } })];
  ipguard(usual.guard, { trustedProxies: ["loopback"] });
  await Promise.all([usual.refresh(), strict.refresh()]);
  assertEquals([asked.filter(usual.list), asked.filter(strict.list)], [["11.0.0.1"], asked]);
});

test("a list is used without its exceptions and bad lines, and those are reported", async () => {
  const { refresh, list, heard } = following(publisher(`deny 192.0.2.0/24;\nallow ${ANA};\noops`));
  await refresh();
  assertEquals([list(ANA), list("192.0.2.2")], [undefined, "drop"]);
  assertMatch(heard.onWarning[0].message, /^The feed drop is in use, with 1 problem.*Line 3/);
});

test("a source that fails is tried again with backoff, or when it says", async () => {
  const minutes = async (headers) => {
    const times = [];
    const { start, clock } = following(
      publisher(() => (times.push(clock.monotonic()), new Response("", { status: 503, headers }))),
    );
    await start();
    await clock.advance("17m");
    return times.slice(1).map((ms, at) => Math.floor((ms - times[at]) / 60_000));
  };
  assertEquals([await minutes(), await minutes({ "retry-after": "540" })], [[1, 2, 4, 8], [9]]);
});

test("a key in the headers is sent, and not on to wherever a redirect leads", async () => {
  const source = publisher(ANA);
  await following(source, { feed: { headers: { key: "k" } } }).refresh();
  await following(source).refresh();
  assertEquals(source.asked.map(({ headers, redirect }) => [headers.get("key"), redirect]), [[
    "k",
    "manual",
  ], [null, "follow"]]);
});

test("instances share one download, and each new copy replaces the last one's parts", async () => {
  const [source, store, clock] = [publisher(hosts(30_000)), memoryStore(), new SimulatedClock()];
  const instances = [1, 2].map((seed) =>
    following(source, { store, rules: { clock }, random: new Random(seed) })
  );
  for (const { start } of instances) await start();
  source.body = `${BIA}\n${hosts(30_000)}`;
  await clock.advance("67m");
  assertEquals([source.asked.length, instances.map(({ list }) => list(BIA))], [2, [
    "drop",
    "drop",
  ]]);
  const stored = await Array.fromAsync(store.entries());
  assertEquals([stored.length, JSON.stringify(stored).includes("secret")], [3, false]);
});

test("a stored copy of the first version guards a start at once, however old", async () => {
  const store = memoryStore();
  const saved = JSON.parse(readFileSync(new URL("fixtures/feed-v1.json", import.meta.url), "utf8"));
  for (const [key, value] of Object.entries(saved)) await store.set(key, value);
  const { feeds, clock, list } = following(publisher(() => new Promise(() => {})), { store });
  clock.advanceSync("300d");
  await feeds.start();
  assertEquals([feeds.ready, list(ANA), list("2001:db8::1"), list(BIA)], [
    true,
    "drop",
    "drop",
    undefined,
  ]);
});

test("a stored copy of another URL is not used, and a damaged one is written anew", async () => {
  const [source, store] = [publisher(ANA), memoryStore()];
  await following(source, { store }).start();
  const moved = following(publisher(""), { store, feed: { url: "https://other.test/" } });
  await moved.start();
  assertEquals(moved.feeds.ready, false);
  await store.set(`ipguard:feed:drop:${(await store.get("ipguard:feed:drop")).digest}:0`, "AAAA");
  for (let start = 0; start < 2; start++) await following(source, { store }).start();
  assertEquals(source.asked.length, 2);
});

test("a later release's copy is left alone, and the list is downloaded", async () => {
  const store = memoryStore();
  await store.set("ipguard:feed:drop", { version: 2 });
  const { start, list, warnings } = following(publisher(ANA), { store });
  await start();
  assertEquals([list(ANA), warnings(), await store.get("ipguard:feed:drop")], ["drop", [
    "STORE_UNREADABLE",
  ], { version: 2 }]);
});

test("a slow download does not undo a later one", async () => {
  const slow = Promise.withResolvers();
  const source = publisher(() => source.asked.length === 1 ? slow.promise : new Response(BIA));
  const { feeds, list } = following(source);
  const first = feeds.refresh();
  await feeds.refresh();
  slow.resolve(new Response(ANA));
  await first;
  assertEquals([list(ANA), list(BIA)], [undefined, "drop"]);
});

test("a file is followed as it changes", async () => {
  using folder = tempFolder();
  const [guard, path] = [new Guard({ onWarning() {} }), join(folder.path, "list.txt")];
  const feeds = new GuardFeeds(guard, { feeds: { own: { action: "block", path } } });
  assertMatch((await feeds.refresh())[0].error.message, /ENOENT|No such file/);
  for (const address of [ANA, BIA]) {
    writeFileSync(path, address);
    await feeds.refresh();
    assertEquals([ANA, BIA].filter((it) => guard.check(it).blocked), [address]);
  }
});

test("with no timers, the first requests wait for one download, and later ones for none", async () => {
  const source = publisher(ANA);
  const { guard, feeds, clock } = following(source);
  const app = new Hono().use(feeds.middleware(), ipguard(guard)).get("/", (c) => c.text("ok"));
  const later = [];
  const ask = async (hostname) =>
    (await app.request("/", {}, { remoteAddr: { hostname } }, {
      waitUntil: (work) => later.push(work),
    })).status;
  assertEquals(await clock.run(Promise.all([ask(ANA), ask(ANA), ask(BIA)])), [403, 403, 200]);
  const next = Promise.withResolvers();
  source.body = () => next.promise;
  clock.advanceSync("2h");
  assertEquals([await ask(BIA), await ask(BIA)], [200, 200]);
  next.resolve(new Response(BIA));
  await Promise.all(later);
  assertEquals([await ask(BIA), source.asked.length], [403, 2]);
});

test("each look for a list is counted, and the entries in use", async () => {
  await using sdk = await installSdk();
  const source = publisher("");
  const { refresh } = following(source);
  for (source.body of [hosts(3), hosts(3), "", hosts(2)]) await refresh();
  const text = await sdk.scrape();
  for (const [outcome, count] of Object.entries({ updated: 2, unchanged: 1, refused: 1 })) {
    assert(
      text.includes(
        `keelson_ipguard_feed_checks_total{feed="drop",outcome="${outcome}"} ${count}\n`,
      ),
      text,
    );
  }
  assertMatch(text, /^keelson_ipguard_feed_entries\{feed="drop"\} 2$/m);
});

test("over a simulated network, a feed outlasts an outage and a seed repeats it", async () => {
  async function day() {
    const [clock, times] = [new SimulatedClock(), []];
    const site = new Hono().get(
      "/drop",
      (c) => c.text(times.push(clock.monotonic()) > 1 ? BIA : ANA),
    );
    const network = new SimulatedNetwork({ clock, latency: "20ms" }).route("lists.test", site);
    network.outage("lists.test", { after: "10m", duration: "5h", mode: "hang" });
    const { start, list } = following(network, { rules: { clock } });
    await start();
    await clock.advance("5h");
    const during = list(ANA);
    await clock.advance("19h");
    assertEquals([during, list(ANA), list(BIA)], ["drop", undefined, "drop"]);
    return times;
  }
  assertEquals(await day(), await day());
});

test("a feed that cannot work is refused when it is declared", () => {
  const declare = (feed) => () => following(publisher(""), { feed });
  assertThrows(declare({ path: "list.txt" }), TypeError, "either a url or a path");
  assertThrows(
    declare({ url: "list.txt" }),
    TypeError,
    "feeds.drop.url must be an http or https URL",
  );
  assertThrows(declare({ action: "deny" }), RangeError, "feeds.drop.action");
});
