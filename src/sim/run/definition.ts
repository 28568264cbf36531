import { parseDuration, SimulatedClock } from "../../core/mod.ts";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOneOf,
  checkOptions,
  checkText,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { Injector, type InjectorRates } from "../data/injector.ts";
import type { Uncaught } from "../environment/environment.ts";
import { CONDITIONS, type NetworkConditions, toLink } from "../network/conditions.ts";
import { RUNTIMES, type SimulatedRuntime, THIS_RUNTIME } from "../network/errors.ts";
import { type StorageLink, toStorageLink } from "../storage/conditions.ts";
import type { Operation, SimulationOptions, WorldFunction } from "./options.ts";

/** Checked options. */
export interface Definition<World>
  extends Settings, Pick<SimulationOptions<World>, "setup" | "finish" | "teardown"> {
  operations: Map<string, Required<Operation<World>>>;
  invariants: [string, WorldFunction<World>][];
}

/** The part of them that knows nothing of the world. */
export interface Settings extends Pick<SimulationOptions<unknown>, "start"> {
  steps: number;
  maxConcurrency: number;
  stepTimeoutMs: number;
  maxShrinkRuns: number;
  injector: InjectorRates;
  network: NetworkConditions;
  storage: StorageLink;
  globals: boolean;
  runtime: SimulatedRuntime;
  failsOn(uncaught: Uncaught): boolean;
  /** Whether errors count after the last step too. */
  strict: boolean;
  lingerMs: number;
  sometimes: readonly string[];
  /** The version of the scheduler, and of the tokens, for a new run. */
  version: 1 | 2;
}

export const MAX_STEPS = 10_000_000;

const OPTIONS = [
  "setup",
  "operations",
  "invariants",
  "finish",
  "teardown",
  "steps",
  "maxConcurrency",
  "stepTimeout",
  "maxShrinkRuns",
  "start",
  "injector",
  "network",
  "storage",
  "globals",
  "runtime",
  "failOnUncaught",
  "linger",
  "sometimes",
] as const;

function entriesOf<Value>(name: string, record: Record<string, Value>): [string, Value][] {
  if (typeof record === "object" && record !== null && !Array.isArray(record)) {
    return Object.entries(record);
  }
  throw new TypeError(mustBe(name, "an object of named functions", record));
}

function toOperation<World>(
  name: string,
  given: Operation<World> | WorldFunction<World>,
): Required<Operation<World>> {
  const operation = typeof given === "function" ? { run: given } : given;
  const { weight = 1, when = () => true, run } = checkOptions<Operation<World>>(name, operation, [
    "weight",
    "when",
    "run",
  ]);
  return {
    weight: checkNumber(`${name}.weight`, weight, { min: 0 }),
    when: checkFunction(`${name}.when`, when),
    run: checkFunction(`${name}.run`, run),
  };
}

function toFailsOn(
  given: SimulationOptions<unknown>["failOnUncaught"],
  globals: boolean,
): (uncaught: Uncaught) => boolean {
  if (typeof given === "function") return given;
  const forHandlers = checkBoolean("failOnUncaught", given ?? globals);
  return ({ kind, fromFault }) => kind === "handler" ? forHandlers && !fromFault : given !== false;
}

export function define<World>(options: SimulationOptions<World>): Definition<World> {
  checkOptions("Simulation", options, OPTIONS);
  const { finish, teardown, start, injector = {}, network = {}, storage, sometimes = [] } = options;
  const globals = checkBoolean("globals", options.globals ?? false);
  const maxConcurrency = checkInteger("maxConcurrency", options.maxConcurrency ?? 1, {
    min: 1,
    max: 10_000,
  });
  if (!Array.isArray(sometimes)) {
    throw new TypeError(mustBe("sometimes", "a list of names", sometimes));
  }
  const operations = new Map(
    entriesOf("operations", options.operations)
      .map(([name, given]) => [name, toOperation(`operations.${name}`, given)]),
  );
  if (![...operations.values()].some(({ weight }) => weight > 0)) {
    throw new RangeError("operations must have at least one with a weight above 0");
  }
  // Each run makes its own. These are made only to refuse bad options now.
  new SimulatedClock({ start });
  new Injector(checkOptions("injector", injector, ["errorRate", "slowRate", "slowMax"]));
  return {
    setup: checkFunction("setup", options.setup),
    operations,
    invariants: entriesOf("invariants", options.invariants ?? {})
      .map(([name, check]) => [name, checkFunction(`invariants.${name}`, check)]),
    finish: finish === undefined ? undefined : checkFunction("finish", finish),
    teardown: teardown === undefined ? undefined : checkFunction("teardown", teardown),
    steps: checkInteger("steps", options.steps ?? 200, { min: 1, max: MAX_STEPS }),
    maxConcurrency,
    stepTimeoutMs: parsePositiveDuration(options.stepTimeout ?? "1d", "stepTimeout"),
    maxShrinkRuns: checkInteger("maxShrinkRuns", options.maxShrinkRuns ?? 1000, { min: 0 }),
    start,
    injector,
    network: toLink(checkOptions("network", network, CONDITIONS)),
    storage: toStorageLink(storage ?? {}),
    globals,
    runtime: checkOneOf("runtime", options.runtime ?? THIS_RUNTIME, RUNTIMES),
    failsOn: toFailsOn(options.failOnUncaught, globals),
    strict: Boolean(options.failOnUncaught ?? globals),
    lingerMs: parseDuration(options.linger ?? "1d", "linger"),
    sometimes: sometimes.map((name) => checkText("A name in sometimes", name)),
    version: globals || storage !== undefined || maxConcurrency > 1 ? 2 : 1,
  };
}
