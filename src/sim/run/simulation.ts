import { KeelsonError, Random } from "../../core/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  describeValue,
  mustBe,
} from "../../internal/mod.ts";
import { define, type Definition, MAX_STEPS } from "./definition.ts";
import { checkSame } from "./determinism.ts";
import type { SimulationOptions } from "./options.ts";
import { CHOOSING, Run } from "./run.ts";
import { formatToken, invalidReplay, parseToken, type Script } from "./script.ts";
import { isSameFault, shrink } from "./shrink.ts";
import type { Trace } from "./trace.ts";
import { ViolationError } from "./violation.ts";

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
  /** How often each condition of `sim.sometimes` was true, if there are any. */
  sometimes?: Record<string, number>;
}

/** A longer history makes too long a line, and is replayed by its seed alone. */
const MAX_LISTED_STEPS = 100;

function* countTo(count: number): Generator<number> {
  for (let seed = 1; seed <= count; seed++) yield seed;
}

/** A sweep that never got to a state has shown nothing about it. */
function checkReached(reports: readonly SimulationReport[]): void {
  const totals = new Map<string, number>();
  for (const [name, count] of reports.flatMap(({ sometimes = {} }) => Object.entries(sometimes))) {
    totals.set(name, (totals.get(name) ?? 0) + count);
  }
  const missed = [...totals].filter(([, count]) => count === 0).map(([name]) =>
    describeValue(name)
  );
  if (missed.length === 0) return;
  throw new KeelsonError(
    "NEVER_REACHED",
    `Nothing failed, but in ${reports.length} runs this was never true: ${missed.join(", ")}`,
  );
}

/**
 * Runs operations in an order that a seed chooses, and checks invariants after each. A failure is
 * shrunk to a few steps, and comes with a token that replays them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Simulation } from "@keelson/kit/sim";
 *
 * const simulation = new Simulation({
 *   setup: () => ({ stock: 2 }),
 *   operations: { restock: (shop) => shop.stock++, sell: (shop) => shop.stock-- },
 *   invariants: { "stock is never negative": (shop) => shop.stock >= 0 },
 * });
 * await assert.rejects(simulation.sweep(), /Steps: 3/);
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
    const { version } = this.#definition;
    const script = {
      version,
      seed,
      steps: checkInteger("steps", steps, { min: 1, max: MAX_STEPS }),
    };
    const keepsEvidence = checkBoolean("checkDeterminism", checkDeterminism);
    const execute = (script: Script): Promise<Trace> =>
      new Run(this.#definition, script, keepsEvidence).execute(signal);

    const trace = await execute(script);
    if (trace.fault) throw await this.#investigate(script, trace, execute);
    if (checkDeterminism) checkSame(seed, trace, await execute(script));
    return this.#report(seed, trace);
  }

  /** Runs one seed after another, and rejects at the first that fails, or with `NEVER_REACHED`. */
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
    checkReached(reports);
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
    const { length } = failing.history;
    // A step that could not be chosen is not in the history, so only the seed brings it back.
    const bySeed = failing.fault!.source === CHOOSING;
    const again = await execute(bySeed ? script : { ...script, steps: failing.history });
    const reproducible = isSameFault(again.fault, failing.fault) && again.history.length === length;
    if (bySeed || !reproducible) return violation(script, failing, length, reproducible);

    const { maxShrinkRuns } = this.#definition;
    const shrunk = await shrink(failing, maxShrinkRuns, (steps) => execute({ ...script, steps }));
    return shrunk.history.length <= MAX_LISTED_STEPS
      ? violation({ ...script, steps: shrunk.history }, shrunk, length, true)
      : violation(script, failing, length, true);
  }

  #report(seed: number, { history, draws, elapsedMs, digest, sometimes }: Trace): SimulationReport {
    const counts = new Map([...this.#definition.operations.keys()].map((name) => [name, 0]));
    for (const { operation } of history) counts.set(operation, counts.get(operation)! + 1);
    const operations = Object.fromEntries(counts);
    const report = { seed, steps: history.length, operations, draws, elapsedMs, digest };
    return sometimes.size > 0 ? { ...report, sometimes: Object.fromEntries(sometimes) } : report;
  }
}

function violation(
  script: Script,
  { fault, history, timeline }: Trace,
  originalSteps: number,
  reproducible: boolean,
): ViolationError {
  const replay = formatToken(script);
  const { seed } = script;
  return new ViolationError({
    ...fault!,
    seed,
    history,
    originalSteps,
    replay,
    reproducible,
    timeline,
  });
}
