import { KeelsonError, Random } from "../../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  describeValue,
  mustBe,
} from "../../internal/mod.ts";
import { define, type Definition, MAX_STEPS, type SimulationOptions } from "./definition.ts";
import { CHOOSING, Run, type Trace } from "./run.ts";
import { formatToken, invalidReplay, parseToken, type Script } from "./script.ts";
import { isSameFault, shrink } from "./shrink.ts";
import { LIKELY_CAUSES, ViolationError } from "./violation.ts";

/** Options for {@linkcode Simulation.run}. */
export interface SimulationRunOptions {
  /** The same seed gives the same run. Default: a new one each time. */
  seed?: number;
  /** Operations in the run. Default: the simulation's `steps`. */
  steps?: number;
  /** Runs twice, and rejects with `NOT_DETERMINISTIC` if the runs differ. Default: false. */
  checkDeterminism?: boolean;
  /** Stops the run before its next step. */
  signal?: AbortSignal;
}

/** Options for {@linkcode Simulation.sweep}. */
export interface SweepOptions extends Omit<SimulationRunOptions, "seed"> {
  /** The seeds, or a count for the seeds from 1 up. Default: 100. */
  seeds?: number | Iterable<number>;
}

/** A run in which nothing failed. */
export interface SimulationReport {
  /** Its seed. */
  seed: number;
  /** How many steps ran. */
  steps: number;
  /** How often each operation ran. A 0 shows one that the run never tried. */
  operations: Record<string, number>;
  /** How many random words were drawn. */
  draws: number;
  /** The simulated time that it took. */
  elapsedMs: number;
  /** A fingerprint of its steps, their results, its network traffic and the data of its world. */
  digest: string;
}

/** A longer history makes too long a line, and is replayed by its seed alone. */
const MAX_LISTED_STEPS = 100;

function* countTo(count: number): Generator<number> {
  for (let seed = 1; seed <= count; seed++) yield seed;
}

function checkSame(seed: number, first: Trace, second: Trace): void {
  if (first.digest === second.digest && second.fault === undefined) return;
  const differing = first.marks.find(({ digest }, at) => digest !== second.marks[at]?.digest);
  const { operation } = first.history.find(({ step }) => step === differing?.step) ?? {};
  const place = differing ? `at step ${differing.step} (${operation})` : "in their final state";
  throw new KeelsonError(
    "NOT_DETERMINISTIC",
    `Two runs of seed ${seed} differ ${place}: ${LIKELY_CAUSES}`,
    second.fault && { cause: second.fault.cause },
  );
}

/**
 * Runs operations in an order that a seed chooses, and checks invariants after each. A failure is
 * shrunk to a few steps, and comes with a token that replays them.
 *
 * @example
 * ```ts
 * import { assertRejects } from "@std/assert";
 * import { Simulation, ViolationError } from "@keelson/kit/sim";
 *
 * const simulation = new Simulation({
 *   setup: () => ({ stock: 2 }),
 *   operations: { restock: (shop) => shop.stock++, sell: (shop) => shop.stock-- },
 *   invariants: { "stock is never negative": (shop) => shop.stock >= 0 },
 * });
 * await assertRejects(() => simulation.sweep(), ViolationError, "Steps: 3");
 * ```
 */
export class Simulation<World> {
  readonly #definition: Definition<World>;

  /** Checks the options. Nothing runs yet. */
  constructor(options: SimulationOptions<World>) {
    this.#definition = define(options);
  }

  /** Runs one seed. Rejects with a {@linkcode ViolationError} if anything fails. */
  async run(options: SimulationRunOptions = {}): Promise<SimulationReport> {
    checkOptions("run", options, ["seed", "steps", "checkDeterminism", "signal"]);
    const { steps = this.#definition.steps, checkDeterminism = false, signal } = options;
    const { seed } = new Random(options.seed);
    const script = { seed, steps: checkInteger("steps", steps, { min: 1, max: MAX_STEPS }) };
    const keepMarks = checkBoolean("checkDeterminism", checkDeterminism);
    const execute = (script: Script): Promise<Trace> =>
      new Run(this.#definition, script, keepMarks).execute(signal);

    const trace = await execute(script);
    if (trace.fault) throw await this.#investigate(script, trace, execute);
    if (checkDeterminism) checkSame(seed, trace, await execute(script));
    return this.#report(seed, trace);
  }

  /** Runs one seed after another, and rejects at the first that fails. */
  async sweep(options: SweepOptions = {}): Promise<SimulationReport[]> {
    checkOptions("sweep", options, ["seeds", "steps", "checkDeterminism", "signal"]);
    const { seeds = 100, ...each } = options;
    if (typeof seeds === "number") checkInteger("seeds", seeds, { min: 1 });
    else if (typeof seeds !== "object" || !seeds?.[Symbol.iterator]) {
      throw new TypeError(mustBe("seeds", "a count or a list of seeds", seeds));
    }
    const reports: SimulationReport[] = [];
    for (const seed of typeof seeds === "number" ? countTo(seeds) : seeds) {
      reports.push(await this.run({ ...each, seed: checkInteger("seed", seed) }));
    }
    if (reports.length === 0) throw new RangeError("seeds must not be empty");
    return reports;
  }

  /** Runs the steps of a violation's token again. It resolves once the bug is fixed. */
  async replay(token: string): Promise<SimulationReport> {
    const script = parseToken(token);
    for (const { operation } of typeof script.steps === "number" ? [] : script.steps) {
      if (this.#definition.operations.has(operation)) continue;
      throw invalidReplay(`the simulation has no operation ${describeValue(operation)}`);
    }
    const trace = await new Run(this.#definition, script).execute();
    if (trace.fault) throw violation(script, trace, trace.history.length, true);
    return this.#report(script.seed, trace);
  }

  async #investigate(
    script: Script,
    failing: Trace,
    execute: (script: Script) => Promise<Trace>,
  ): Promise<ViolationError> {
    const { seed } = script;
    const { length } = failing.history;
    // A step that could not be chosen is not in the history, so only the seed brings it back.
    const bySeed = failing.fault!.source === CHOOSING;
    const again = await execute(bySeed ? script : { seed, steps: failing.history });
    const reproducible = isSameFault(again.fault, failing.fault) && again.history.length === length;
    if (bySeed || !reproducible) return violation(script, failing, length, reproducible);

    const { maxShrinkRuns } = this.#definition;
    const shrunk = await shrink(failing, maxShrinkRuns, (steps) => execute({ seed, steps }));
    return shrunk.history.length <= MAX_LISTED_STEPS
      ? violation({ seed, steps: shrunk.history }, shrunk, length, true)
      : violation(script, failing, length, true);
  }

  #report(seed: number, { history, draws, elapsedMs, digest }: Trace): SimulationReport {
    const counts = new Map([...this.#definition.operations.keys()].map((name) => [name, 0]));
    for (const { operation } of history) counts.set(operation, counts.get(operation)! + 1);
    const operations = Object.fromEntries(counts);
    return { seed, steps: history.length, operations, draws, elapsedMs, digest };
  }
}

function violation(
  script: Script,
  { fault, history }: Trace,
  originalSteps: number,
  reproducible: boolean,
): ViolationError {
  const replay = formatToken(script);
  const { seed } = script;
  return new ViolationError({ ...fault!, seed, history, originalSteps, replay, reproducible });
}
