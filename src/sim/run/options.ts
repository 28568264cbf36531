import type { Duration, Random, SimulatedClock } from "../../core/mod.ts";
import type { Fake } from "../data/fake.ts";
import type { Injector, InjectorRates } from "../data/injector.ts";
import type { Uncaught } from "../environment/environment.ts";
import type { NodeOptions, NodeStart, SimulatedNode } from "../environment/node-types.ts";
import type { NetworkConditions } from "../network/conditions.ts";
import type { SimulatedRuntime } from "../network/errors.ts";
import type { SimulatedNetwork } from "../network/network.ts";
import type { Outage, OutageOptions } from "../network/outages.ts";
import type { StorageConditions } from "../storage/conditions.ts";

/** The time, randomness, nodes and checks of one run. Its functions need no `this`. */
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
  /** Adds data to the run's digest and its timeline. */
  observe(...values: unknown[]): void;
  /** Counts the times that `condition` is truthy. A sweep in which it never is fails. */
  sometimes(condition: unknown, name: string): void;
  /** Starts a process that can crash, and routes the host `name` to what `start` gives. */
  node(name: string, start: NodeStart, options?: NodeOptions): Promise<SimulatedNode>;
  /** Loses every message between a node and another node or host, both ways. */
  partition(one: string, other: string, options?: Omit<OutageOptions, "mode">): Outage;
  /** Ends random faults and partitions, and brings every node up: for checking recovery. */
  calm(): Promise<void>;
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
  /** The conditions of calls to stores, job queues and embedded databases. */
  storage?: StorageConditions;
  /** Gives the run's code its own time, timers, randomness and `fetch` as the globals. Default: false. */
  globals?: boolean;
  /** Whose errors the global `fetch` rejects with. Default: those of the runtime in use. */
  runtime?: SimulatedRuntime;
  /**
   * Whether an exception in a routed handler or an unhandled rejection fails the run. `true` lets
   * pass only a handler's error that comes of a fault. Default: `true` with `globals`, and
   * otherwise only for rejections.
   */
  failOnUncaught?: boolean | ((uncaught: Uncaught) => boolean);
  /** The longest that a run goes on after its last step, while timers wait. Default: `"1d"`. */
  linger?: Duration;
  /** Names for `sim.sometimes`, so that a sweep fails even if it never gets to the call. */
  sometimes?: readonly string[];
}
