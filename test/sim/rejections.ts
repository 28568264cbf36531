// Apart from the tests, as a test runner fails on any unhandled rejection before a run can see it.
import { Simulation } from "../../src/sim/mod.ts";

const once = (step, options) =>
  new Simulation({ steps: 1, setup() {}, operations: { step }, ...options });
const forget = () => void Promise.reject(new Error("forgotten"));
const outcomeOf = (simulation) =>
  simulation.run().then(() => "passed", ({ message }) => message.split("\n")[0]);

console.log(await outcomeOf(once(forget)));
console.log(await outcomeOf(once(() => void setTimeout(forget, 60_000), { globals: true })));
console.log(await outcomeOf(once(forget, { failOnUncaught: false })));

// One that is not the run's still ends the process.
const running = once((_, { clock }) =>
  clock.hold(new Promise((resolve) => setTimeout(resolve, 20_000)))
).run();
forget();
running.then(() => console.log("survived"));
