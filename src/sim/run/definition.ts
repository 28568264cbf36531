import { type Duration, type Random, SimulatedClock } from "../../core/mod.ts";
import {
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  mustBe,
  parsePositiveDuration,
} from "../../internal/mod.ts";
import { CONDITIONS, type NetworkConditions, toLink } from "../network/conditions.ts";
import type { Fake } from "../data/fake.ts";
import { Injector, type InjectorRates } from "../data/injector.ts";
import type { SimulatedNetwork } from "../network/network.ts";

/** The time, chance and checks of one run. Its functions need no `this`. */
export interface SimulationContext {
  /** The seed of the run. */
  readonly seed: number;
  /** The number of the step that began last, from 1. It is 0 during `setup`. */
  readonly step: number;
  /** Give it to everything that takes a `clock`. */
  readonly clock: SimulatedClock;
  /** Give it to everything that takes a `random`. */
  readonly random: Random;
  /** Made-up data. */
  readonly fake: Fake;
  /** Errors and stalls for stand-in dependencies. */
  readonly injector: Injector;
  /** A network with no hosts yet. */
  readonly network: SimulatedNetwork;
  /** Fails the run unless `condition` is truthy, even if something catches what it throws. */
  assert(condition: unknown, reason: string): void;
  /** Fails the run, even if something catches what it throws. */
  fail(reason: string): never;
  /** Adds data to the run's digest. */
  observe(...values: unknown[]): void;
}

/** Work on the world. It may be async. What it throws fails the run. */
export type WorldFunction<World> = (world: World, sim: SimulationContext) => unknown;

/** Something that can happen to the world. */
export interface Operation<World> {
  /** How often it is chosen, against the others. Default: 1. */
  weight?: number;
  /** It is chosen only while this is true. */
  when?: (world: World) => boolean;
  /** Does it. Catch the errors that are expected. Data that it returns goes into the digest. */
  run: WorldFunction<World>;
}

/** Options for {@linkcode Simulation}. */
export interface SimulationOptions<World> {
  /** Builds the system under test and your model of it. Every run calls it anew. */
  setup: (sim: SimulationContext) => World | Promise<World>;
  /** What can happen, by name. */
  operations: Record<string, Operation<NoInfer<World>> | WorldFunction<NoInfer<World>>>;
  /** What must hold after `setup` and after every step. Each fails by throwing or giving `false`. */
  invariants?: Record<string, WorldFunction<NoInfer<World>>>;
  /** A check after the last step, for what only has to hold in the end. */
  finish?: WorldFunction<NoInfer<World>>;
  /** Releases the world, after a failure too. */
  teardown?: WorldFunction<NoInfer<World>>;
  /** Operations in a run. Default: 200. */
  steps?: number;
  /** How many steps start together. Invariants wait until all of them have ended. Default: 1. */
  maxConcurrency?: number;
  /** The simulated time after which a step counts as stuck. Default: `"1d"`. */
  stepTimeout?: Duration;
  /** The runs that shrinking a failure may take. 0 turns it off. Default: 1,000. */
  maxShrinkRuns?: number;
  /** The wall time at which each run begins. Default: 2026-01-01T00:00:00Z. */
  start?: number | Date;
  /** The rates of `sim.injector`. */
  injector?: InjectorRates;
  /** The conditions of `sim.network`. */
  network?: NetworkConditions;
}

/** Checked options. */
export interface Definition<World>
  extends Pick<SimulationOptions<World>, "setup" | "finish" | "teardown" | "start"> {
  operations: Map<string, Required<Operation<World>>>;
  invariants: [string, WorldFunction<World>][];
  steps: number;
  maxConcurrency: number;
  stepTimeoutMs: number;
  maxShrinkRuns: number;
  injector: InjectorRates;
  network: NetworkConditions;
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

export function define<World>(options: SimulationOptions<World>): Definition<World> {
  checkOptions("Simulation", options, OPTIONS);
  const { finish, teardown, start, injector = {}, network = {} } = options;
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
    maxConcurrency: checkInteger("maxConcurrency", options.maxConcurrency ?? 1, {
      min: 1,
      max: 10_000,
    }),
    stepTimeoutMs: parsePositiveDuration(options.stepTimeout ?? "1d", "stepTimeout"),
    maxShrinkRuns: checkInteger("maxShrinkRuns", options.maxShrinkRuns ?? 1000, { min: 0 }),
    start,
    injector,
    network: toLink(checkOptions("network", network, CONDITIONS)),
  };
}
