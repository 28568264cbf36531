import { SimulatedClock } from "../../src/core/mod.ts";
import { Guard } from "../../src/ipguard/mod.ts";

const HOOKS = ["onBlocked", "onBanned", "onPermaBanned", "onUnbanned", "onWarning"];

/** A guard on simulated time, whose hooks gather their events in `heard`. */
export function guarded(options = {}) {
  const { clock = new SimulatedClock() } = options;
  const heard = Object.fromEntries(HOOKS.map((name) => [name, []]));
  const hooks = HOOKS.map((name) => [name, (event) => heard[name].push(event)]);
  const rules = { maxRetry: 3, findTime: "1m", banTime: "10m", ...Object.fromEntries(hooks) };
  const guard = new Guard({ ...rules, ...options, clock });
  return {
    guard,
    clock,
    heard,
    reason: (address, details) => guard.check(address, details).reason,
    warnings: () => heard.onWarning.map(({ code }) => code),
    fail(address, times = 3) {
      for (let count = 0; count < times; count++) guard.recordFailure(address);
    },
  };
}
