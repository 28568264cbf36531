import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { range } from "../../db/support.ts";
import { queueOn } from "../support.ts";

export const RECORDS = {
  async "a result is stored only where keepResult asks for it"(store) {
    const echo = (payload) => payload;
    const queue = await queueOn(store, { kept: { run: echo, keepResult: true }, plain: echo });
    const payloads = [{ total: 1.5, text: "olá \0 ' \\ 😀" }, "text", null, 0, undefined];
    const added = [...await queue.enqueueAll("kept", payloads), await queue.enqueue("plain", 1)];
    await queue.drain();
    const jobs = await Promise.all(added.map(({ id }) => queue.get(id)));
    assertEquals(jobs.map(({ result }) => result), [...payloads, undefined]);
  },

  async "a result that cannot be stored is reported, and the job is not run again"(store) {
    const handlers = { map: () => new Map(), huge: () => "x".repeat(256 * 1024) };
    const queue = await queueOn(store, handlers, { keepResult: true });
    const added = [await queue.enqueue("map"), await queue.enqueue("huge")];
    assertEquals((await queue.drain()).completed, 2);
    const jobs = await Promise.all(added.map(({ id }) => queue.get(id)));
    assertEquals(jobs.map(({ state, error, errors }) => [state, error, errors]), [
      ["completed", "The result of map is not JSON: it is an instance of Map", undefined],
      ["completed", "The result of huge is larger than 262144 bytes", undefined],
    ]);
  },

  async "each attempt's error is kept, with its stack, cause and members"(store) {
    function connect(_, { attempt }) {
      if (attempt === 2) throw "only text";
      if (attempt === 3) return;
      const refused = Object.assign(new Error("refused"), { code: "ECONNREFUSED" });
      throw new TypeError("fetch failed", { cause: new AggregateError([refused], "no address") });
    }
    const queue = await queueOn(store, { connect });
    const { id } = await queue.enqueue("connect");
    await queue.drain();
    const { errors: [first, second], createdAtMs, finishedAtMs } = await queue.get(id);
    assertEquals([first.attempt, first.name, first.message], [1, "TypeError", "fetch failed"]);
    assertMatch(first.stack, /at .*records\.ts/);
    assertEquals([first.cause.message, first.cause.errors[0].code], ["no address", "ECONNREFUSED"]);
    assertEquals([second.attempt, second.message], [2, "only text"]);
    assert(createdAtMs <= first.atMs && first.atMs <= second.atMs && second.atMs <= finishedAtMs);
  },

  async "the last 20 errors are kept"(store) {
    const queue = await queueOn(store, { fail: () => null.x });
    const { id } = await queue.enqueue("fail", null, { attempts: 22 });
    await queue.drain();
    const { errors } = await queue.get(id);
    assertEquals(errors.map(({ attempt }) => attempt), range(20).map((at) => at + 3));
  },

  async "nothing that a handler throws stops its worker"(store) {
    const circle = new Error("circle");
    circle.cause = circle;
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const thrown = [
      new Error("nul \0, half \ud83d, quote ' and \\u0000"),
      new Error("x".repeat(3_000_000)),
      circle,
      proxy,
      Object.defineProperty(new Error(), "message", { get: () => null.x }),
      Object.assign(new Error("soon"), { retryAfterMs: Symbol(), errors: proxy }),
      Object.assign(new Error(), { message: { not: "text" }, stack: 5n }),
      Object.create(null),
      { status: 502 },
      Symbol("odd"),
      undefined,
    ];
    const fail = (at) => {
      throw thrown[at];
    };
    const queue = await queueOn(store, { fail }, { retry: { attempts: 2, delay: 0 } });
    const added = await queue.enqueueAll("fail", range(thrown.length));
    assertEquals((await queue.drain()).dead, thrown.length);
    assertStringIncludes((await queue.get(added[0].id)).error, "quote ' and \\u0000");
    assertEquals((await queue.get(added[8].id)).error, '{"status":502}');
  },
};
