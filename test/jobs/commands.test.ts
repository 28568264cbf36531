import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { sqlJobs } from "../../src/jobs/mod.ts";
import { onEngines } from "../db/support.ts";
import { keelson } from "../support/processes.ts";
import { queueOn } from "./support.ts";

const commandOn = (url) => async (line) => {
  const { stdout, stderr } = await keelson(["jobs", ...line.split(" "), "--url", url]);
  return stdout + stderr;
};

onEngines(["sqlite"], (it) => {
  it("pause and resume act on a queue, and stats shows it", async ({ db, url }) => {
    const [queue, jobs] = [await queueOn(sqlJobs(db), { work() {} }), commandOn(url)];
    await queue.enqueue("work");
    assertEquals(await jobs("pause default"), "Paused the queue default.\n");
    assertMatch(await jobs("stats"), /^default +1 .* paused$/m);
    assertEquals(await jobs("resume defualt"), "The queue defualt was not paused.\n");
    assertEquals((await queue.drain()).completed, 0);
    assertEquals(await jobs("resume default"), "Resumed the queue default.\n");
    assertEquals((await queue.drain()).completed, 1);
  });

  it("cancel makes a job dead, and list says why", async ({ db, url }) => {
    const [queue, jobs] = [await queueOn(sqlJobs(db)), commandOn(url)];
    const { id } = await queue.enqueue("work");
    assertEquals(await jobs(`cancel ${id}`), "Cancelled 1 job.\n");
    assertMatch(await jobs("list"), /work +default +dead \(cancelled\)/);
  });

  it("limit changes the limits that it names, or clears all", async ({ db, url }) => {
    const [queue, jobs] = [await queueOn(sqlJobs(db)), commandOn(url)];
    await jobs("limit mail --rate 100 --per 1m --concurrency 9");
    assertMatch(await jobs("limit mail --concurrency-per-key 2"), /^mail +9 +2 +100 per 1m$/m);
    assertStringIncludes(await jobs("limit mail"), "or else --clear");
    await jobs("limit mail --clear");
    assertEquals([await queue.limits(), JSON.parse(await jobs("limits --json"))], [[], []]);
  });

  it("show has the result, and each failure with its stack and cause", async ({ db, url }) => {
    function work(_, { attempt }) {
      if (attempt === 1) throw new TypeError("fetch \x1b[2J", { cause: new Error("refused") });
      return { sent: 2 };
    }
    const queue = await queueOn(sqlJobs(db), { work }, { keepResult: true });
    const { id } = await queue.enqueue("work");
    await queue.drain();
    const shown = await commandOn(url)(`show ${id}`);
    assertMatch(shown, /^result +{"sent":2}$/m);
    assertMatch(
      shown,
      /^Attempt 1 failed at .*\nTypeError: fetch \\x1b\[2J\n +at .*commands\.test/m,
    );
    assertMatch(shown, /^ {2}caused by Error: refused$/m);
  });
});
