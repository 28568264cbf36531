// Runs whose results are stored, and must come out the same on every runtime and in every release.
import { Hono } from "hono";
import { Random, SimulatedClock } from "../../src/core/mod.ts";
import { bulkhead } from "../../src/resilience/mod.ts";
import { Digest, drive, Fake, Pool, SimulatedNetwork, Simulation } from "../../src/sim/mod.ts";

/** Its bug: shipping an order that was held, once there are three orders. */
export const warehouse = new Simulation({
  setup: () => ({ open: new Pool(), held: new Pool(), made: 0, lost: 0 }),
  operations: {
    order: { weight: 2, run: (world) => void world.open.add(++world.made) },
    "put on hold": {
      when: ({ open }) => open.size > 0,
      run: ({ open, held }, { random }) => open.move(open.pick(random), held),
    },
    ship: {
      weight: 0.05,
      when: ({ held }) => held.size > 0,
      run: (world) => void (world.lost += world.made >= 3 ? 1 : 0),
    },
    idle: { weight: 5, run: (_, { clock, random }) => clock.sleep(random.int(1, 1000)) },
  },
  invariants: { "nothing is lost": ({ lost }) => lost === 0 },
});

const BODIES = [
  () => '{"é":1}',
  () => new Blob(["a", "b"]),
  () => new URLSearchParams({ a: "1" }),
  () => new Blob(["streamed"]).stream(),
];
const READS = [
  (message) => message.text(),
  (message) => message.arrayBuffer(),
  (message) => message.clone().blob(),
  (message) => message.body.pipeTo(new WritableStream()),
];

/** Requests that wake each other and read bodies side by side, while chains of promises race them. */
async function racingDay() {
  const clock = new SimulatedClock();
  const random = new Random(1);
  const order = new Digest();
  const network = new SimulatedNetwork({
    clock,
    random,
    dropRate: 0.02,
    duplicateRate: 0.1,
    timeout: 40,
  })
    .route("echo.test", async (request) => new Response(await request.bytes()));
  async function race(id) {
    for (let tick = 0; tick < 12; tick++) order.add(await id);
  }
  const oneAtATime = bulkhead({ maxConcurrency: 1, maxQueue: 1000, clock });
  const app = new Hono().post("/:id", async (c) => {
    const id = Number(c.req.param("id"));
    const read = (message) => random.pick(READS)(message).then(() => order.add(-id));
    await oneAtATime.run(async () => {
      await read(c.req.raw);
      const send = (body) => network.fetch("http://echo.test/", { method: "POST", body: body() });
      await Promise.all([...(await Promise.all(BODIES.map(send))).map(read), race(id)]);
      await clock.sleep(5);
    });
    await race(id);
    return c.json({ id });
  }).onError((_, c) => c.text("down", 502));
  const report = await drive(app, [{ rpm: 6000, duration: "2s" }], {
    clock,
    seed: 1,
    request: ({ id }, random) => ({ url: `/${id}`, method: "POST", body: random.pick(BODIES)() }),
    onResult: ({ text }) => order.add(text),
  });
  return { statuses: report.statuses, digest: report.digest, order: order.hex() };
}

export async function storedRuns() {
  const fake = new Fake(new Random(1));
  return {
    digest: new Digest().add(1.5, "é", 7n, null, [true], { b: new Date(5), a: new Set([1]) }).hex(),
    fake: [
      fake.name(),
      fake.email("Acme"),
      fake.slug("post"),
      fake.title("report"),
      fake.percent(),
    ],
    passing: await warehouse.run({ seed: 2, steps: 20 }),
    failing: await warehouse.run({ seed: 1, steps: 2000 }).catch(({ replay }) => replay),
    racingDay: await racingDay(),
  };
}
