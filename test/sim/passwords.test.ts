import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Passwords } from "../../src/auth/mod.ts";
import { timeout } from "../../src/resilience/mod.ts";
import { Simulation } from "../../src/sim/mod.ts";

const COSTS = { argon2id: { memoryKiB: 4096 }, bcrypt: { cost: 9 } };

for (const [algorithm, cost] of Object.entries(COSTS)) {
  for (const globals of [false, true]) {
    test(`${algorithm} takes no simulated time, with globals: ${globals}`, async () => {
      const outcomes = [];
      await new Simulation({
        globals,
        steps: 2,
        setup: () => new Passwords({ algorithm, ...cost }),
        operations: {
          async logIn(passwords, { clock }) {
            const startMs = clock.monotonic();
            const { ok } = await timeout("1s", { clock })
              .run(async () => passwords.verify("secret", await passwords.hash("secret")));
            outcomes.push([ok, clock.monotonic() - startMs]);
          },
        },
      }).run({ seed: 1 });
      assertEquals(outcomes, [[true, 0], [true, 0]]);
    });
  }
}
