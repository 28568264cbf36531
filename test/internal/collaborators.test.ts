import { test } from "node:test";
import { assertEquals, assertThrows } from "@std/assert";
import { Arbiter } from "../../src/arbiter/mod.ts";
import { Container, jsonLogger } from "../../src/core/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";
import { backoff, circuitBreaker, retry } from "../../src/resilience/mod.ts";
import { RestClient } from "../../src/rest/mod.ts";
import { memoryStore } from "../../src/store/mod.ts";

const MISTAKES = {
  logger: [[retry, circuitBreaker, Container, Arbiter, RestClient], [
    console.log,
    "info",
    true,
    {},
  ]],
  clock: [[retry, memoryStore, jsonLogger, Guard, RestClient], [Date.now, new Date(), 0]],
  random: [[retry, backoff, RestClient], [Math.random, Math, 42]],
};

for (const [option, [makers, values]] of Object.entries(MISTAKES)) {
  test(`a ${option} with none of its methods is refused at construction`, () => {
    for (const make of makers) {
      for (const value of values) {
        const options = { [option]: value };
        const construct = () => /^[A-Z]/.test(make.name) ? new make(options) : make(options);
        assertThrows(construct, TypeError, `${option} must be an object with the methods`);
      }
    }
  });
}

test("a stand-in needs only the methods that its module calls", () => {
  const lines = [];
  jsonLogger({ clock: { now: () => 0 }, write: (line) => lines.push(line) }).info("up");
  assertEquals(JSON.parse(lines[0]).time, "1970-01-01T00:00:00.000Z");
  new Guard({ logger: { warn() {} } });
});
