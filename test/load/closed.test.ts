import { test } from "node:test";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { mergeReports, runLoad } from "../../src/load/mod.ts";
import { constant, shardsOf, simulate, warned } from "./support.ts";

const scenario = (_, clock) => clock.sleep(10);

test("a closed model keeps its connections busy until its count, and says what it hides", async () => {
  const report = await simulate({ closed: { connections: 4, requests: 333 }, scenario });
  const { total, max_active, duration_ms } = report.summary;
  assertEquals([total, max_active, duration_ms, warned(report)], [333, 4, 840, ["closed_model"]]);
});

test("a closed model ends at its duration if that comes first", async () => {
  const { summary } = await simulate({
    closed: { connections: 3, requests: 9999, duration: "2s" },
    scenario,
  });
  assertEquals([summary.total, summary.rps], [600, 300]);
});

test("shards divide the connections and the count exactly", async () => {
  const seen = new Set();
  const report = await mergeReports(
    await shardsOf(3, {
      closed: { connections: 7, requests: 100 },
      scenario: (context, clock) => (seen.add(context.iteration), scenario(context, clock)),
    }),
  );
  const { total, max_active } = report.summary;
  assertEquals([total, max_active, seen.size, warned(report)], [100, 7, 100, ["closed_model"]]);
});

test("calls that wait for nothing still let time pass, and the run be stopped", async () => {
  assert((await simulate({ closed: { connections: 1, duration: 30 } })).summary.total > 0);
  const closed = { connections: 2, duration: "1h" };
  assert((await runLoad({ closed, scenario() {}, signal: AbortSignal.timeout(50) })).interrupted);
});

test("a closed model that cannot run as it is given is refused", async () => {
  await assertRejects(() => simulate({ closed: { connections: 1 } }), TypeError, "never end");
  const closed = { connections: 1, requests: 1 };
  await assertRejects(() => simulate({ closed, phases: constant(1, 1) }), TypeError, "only one");
  await assertRejects(() => shardsOf(2, { closed }), RangeError, "each of 2 shards");
});
