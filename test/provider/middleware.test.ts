import { test } from "node:test";
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { SimulatedClock } from "../../src/core/mod.ts";
import {
  adaptProvider,
  chain,
  intercept,
  logging,
  metrics,
  resilient,
  tracing,
} from "../../src/provider/mod.ts";
import { traced } from "../../src/telemetry/mod.ts";
import { abortAfter, boom, ending, fail } from "../resilience/helpers.ts";
import { recordingLogger } from "../support/logger.ts";
import { installSdk } from "../support/telemetry.ts";

/** The items of a stream, and then its error if it has one. */
async function drain(stream) {
  const seen = [];
  try {
    for await (const item of stream) seen.push(item);
  } catch (error) {
    seen.push(error.code ?? error.message);
  }
  return seen;
}

/** A stream provider that plays one script per opening. A script's text is a wait. */
function scripted(clock, ...scripts) {
  const counts = { opened: 0, read: 0, closed: 0 };
  return {
    name: "scripted",
    counts,
    async *stream() {
      try {
        for (const step of scripts[Math.min(counts.opened++, scripts.length - 1)]) {
          if (step === boom) throw boom;
          if (typeof step === "string") await clock.sleep(step);
          else yield (counts.read++, step);
        }
      } finally {
        counts.closed++;
      }
    },
  };
}

test("chain runs the first outermost, and a wrapper hides nothing of a class", async () => {
  class Mailer {
    name = "mail";
    #sent = [];
    get sent() {
      return this.#sent;
    }
    send(to) {
      this.#sent.push(to);
    }
    stop() {
      this.#sent.push("stopped");
    }
  }
  const order = [];
  const noting = (label) =>
    intercept((call, next) => {
      order.push(`${label} ${call.input}`);
      return next().finally(() => order.push(label));
    });
  const mailer = chain(noting("a"), chain(), noting("b"))(Object.freeze(new Mailer()));
  await mailer.send("ana");
  mailer.stop();
  assertEquals([order, mailer.sent], [["a ana", "b ana", "b", "a"], ["ana", "stopped"]]);
  assert(mailer instanceof Mailer && !("execute" in mailer));

  const copy = { ...noting("c")({ name: "plain", send() {} }) };
  await copy.send("bia");
  assertEquals([copy.name, order.at(-1)], ["plain", "c"]);
});

test("adaptProvider maps both ways, passes the signal on and keeps the lifecycle", async () => {
  const { signal } = new AbortController();
  const backend = { name: "v1", stop: () => "stopped", execute: (text, passed) => [text, passed] };
  const input = (n) => n > 0 ? Promise.resolve(`#${n}`) : fail();
  const adapted = adaptProvider(backend, { name: "v2", input, output: (out, n) => [...out, n] });
  assertEquals(await adapted.execute(7, { signal }), ["#7", { signal }, 7]);
  assertEquals([await ending(adapted.execute(0)), adapted.name, adapted.stop()], [
    "boom",
    "v2",
    "stopped",
  ]);
});

for (const operation of ["execute", "send"]) {
  test(`each attempt of ${operation} pays the limiter, and holds no slot while it sleeps`, async () => {
    const clock = new SimulatedClock();
    const starts = [];
    const work = (input) => starts.push([input, clock.monotonic()]) === 1 ? fail() : undefined;
    const provider = resilient({
      retry: { delay: 150 },
      rateLimit: { rate: 10, burst: 1 },
      bulkhead: { maxConcurrency: 1 },
      clock,
    })({ name: "flaky", [operation]: work });
    await clock.run(Promise.all([provider[operation]("a"), provider[operation]("b")]));
    assertEquals(starts, [["a", 0], ["b", 100], ["a", 200]]);
  });
}

test("a retry does not wait for an open circuit", async () => {
  const clock = new SimulatedClock();
  const wrap = resilient({ retry: { attempts: 9, delay: 10 }, circuit: { failures: 1 }, clock });
  const call = wrap({ name: "down", execute: fail }).execute();
  assertEquals([await clock.run(ending(call)), clock.monotonic()], ["CIRCUIT_OPEN", 10]);
});

test("a stream is retried before its first item; a later failure counts, and ends it", async () => {
  const clock = new SimulatedClock();
  const source = scripted(clock, [boom], [1, 2, boom]);
  const provider = resilient({ retry: { attempts: 5 }, circuit: { failures: 2 }, clock })(source);
  assertEquals(await clock.run(drain(provider.stream())), [1, 2, "boom"]);
  assertEquals([source.counts.opened, provider.available()], [2, false]);
});

test("an attempt that timed out adds no items, and a timeout midway is not retried", async () => {
  const clock = new SimulatedClock();
  const source = scripted(clock, ["1200ms", -1], ["500ms", 1, "1h", 2]);
  const provider = resilient({ retry: { delay: 0 }, timeout: "1s", clock })(source);
  assertEquals([await clock.run(drain(provider.stream())), clock.monotonic()], [
    [1, "TIMEOUT"],
    2000,
  ]);
  await clock.advance("1h");
  assertEquals([source.counts.opened, source.counts.closed], [2, 2]);
});

test("a stream holds its slot until it ends, is left or is cancelled, and never reads ahead", async () => {
  const clock = new SimulatedClock();
  const source = scripted(clock, [1, 2, 3]);
  const provider = resilient({ bulkhead: { maxConcurrency: 1 }, circuit: { failures: 1 }, clock })(
    source,
  );
  provider.stream("never read, so it holds nothing");
  for await (const _ of provider.stream()) {
    assertEquals(await drain(provider.stream()), ["BULKHEAD_FULL"]);
    break;
  }
  assertEquals(source.counts, { opened: 1, read: 1, closed: 1 });

  const abandoned = provider.stream("", { signal: abortAfter(clock, 10) });
  await abandoned.next();
  await clock.advance(10);
  assertEquals([await drain(provider.stream()), await drain(abandoned)], [[1, 2, 3], [
    "cancelled",
  ]]);
  assertEquals(source.counts.closed, 3);
});

test("opening a duplex meets the circuit and timeout, but no retry or bulkhead", async () => {
  const clock = new SimulatedClock();
  let [delay, opened, closed] = [10, 0, 0];
  const provider = resilient({
    retry: {},
    bulkhead: { maxConcurrency: 1 },
    circuit: { failures: 1 },
    timeout: 100,
    clock,
  })({
    name: "echo",
    async open() {
      opened++;
      await clock.sleep(delay);
      const inbox = [];
      return {
        send: (value) => inbox.push(value),
        close: () => closed++,
        async *[Symbol.asyncIterator]() {
          yield* inbox;
        },
      };
    },
  });
  const [channel] = await clock.run(Promise.all([provider.open(), provider.open()]));
  channel.send("ping");
  assertEquals(await drain(channel), ["ping"]);
  delay = 500;
  assertEquals(await clock.run(ending(provider.open())), "TIMEOUT");
  await clock.advance(500);
  assertEquals([await ending(provider.open()), opened, closed], ["CIRCUIT_OPEN", 3, 1]);
});

test("logs, metrics and spans cover calls and whole streams, without their inputs", async () => {
  await using sdk = await installSdk();
  const [clock, logger] = [new SimulatedClock(), recordingLogger()];
  const provider = chain(
    logging({ logger, clock }),
    metrics({ clock }),
    tracing({ service: "shop" }),
  )({
    name: "llm",
    execute: (_, { signal }) => clock.sleep("1s", { signal }).then(fail),
    async *stream() {
      yield 1;
      yield await traced("second item", () => clock.sleep("2s"));
    },
  });
  await clock.run(ending(provider.execute("secret")));
  await clock.run(ending(provider.execute("secret", { signal: abortAfter(clock, 5) })));
  await clock.run(drain(provider.stream("secret")));

  assertEquals(
    logger.lines.map(({ level, message, fields }) => [level, message, fields.latencyMs]),
    [
      ["error", "call failed", 1000],
      ["info", "call cancelled", 5],
      ["info", "call done", 2000],
    ],
  );
  assert(!JSON.stringify(logger.lines).includes("secret"));
  const scrape = await sdk.scrape();
  assertMatch(
    scrape,
    /provider_calls_total\{provider="llm".*outcome="failed",error_type="Error"\} 1/,
  );
  assertMatch(scrape, /provider_call_duration_sum\{.*operation="stream",outcome="done"\} 2/);
  const [failed, , inner, stream] = await sdk.spans();
  assertEquals([failed.name, failed.status.code], ["shop.llm", 2]);
  assertEquals(inner.parentSpanContext.spanId, stream.spanContext().spanId);
});

test("no policies means no wrapper, and mistakes are named at once", () => {
  const provider = { name: "plain", execute: fail };
  assert(resilient({})(provider) === provider);
  assertThrows(() => resilient({ retry: 3 }), TypeError, "retry must be an object of options");
  assertThrows(() => resilient({ circuit: { failures: 0 } }), RangeError, "failures");
  assertThrows(() => resilient({ breaker: {} }), TypeError, '"breaker"');
  assertThrows(() => metrics()({ name: "idle" }), TypeError, "has none of execute");
  assertThrows(() => logging({}), TypeError, "logger");
});
