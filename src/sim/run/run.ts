import { KeelsonError, SimulatedClock } from "../../core/mod.ts";
import type { Definition, SimulationContext, WorldFunction } from "./definition.ts";
import { Digest, Hasher } from "../data/digest.ts";
import { Fake } from "../data/fake.ts";
import { Injector } from "../data/injector.ts";
import { SimulatedNetwork } from "../network/network.ts";
import type { Script, SimulationStep } from "./script.ts";
import { StepRandom } from "./step-random.ts";
import { pickWeighted } from "../data/weighted.ts";

/** The first thing that went wrong in a run. */
export interface Fault {
  /** Where: `setup`, `operation "pay"`, `invariant "balanced"`, `finish` or `teardown`. */
  source: string;
  cause: unknown;
  step: number;
  draws: number;
  elapsedMs: number;
}

/** All that one run leaves. */
export interface Trace {
  history: SimulationStep[];
  /** The digest as it stood after each step, if they were asked for. */
  marks: { step: number; digest: string }[];
  digest: string;
  draws: number;
  elapsedMs: number;
  fault: Fault | undefined;
}

/** The source of a fault in a `when`, or of a step for which no operation is possible. */
export const CHOOSING = "choosing a step";

function assertionFailed(reason: string): KeelsonError {
  return new KeelsonError("ASSERTION_FAILED", reason);
}

/** One run of a script, in a world of its own. */
export class Run<World> {
  readonly #definition: Definition<World>;
  readonly #script: Script;
  readonly #clock: SimulatedClock;
  readonly #random: StepRandom;
  readonly #sim: SimulationContext;
  readonly #hasher = new Hasher(true);
  readonly #history: SimulationStep[] = [];
  readonly #marks: Trace["marks"] | undefined;
  #world!: World;
  #fault: Fault | undefined;
  #source = "setup";
  #step = 0;

  constructor(definition: Definition<World>, script: Script, keepMarks = false) {
    this.#definition = definition;
    this.#script = script;
    this.#marks = keepMarks ? [] : undefined;
    const clock = this.#clock = new SimulatedClock({ start: definition.start });
    const random = this.#random = new StepRandom(script.seed);
    const currentStep = (): number => this.#step;
    const fail = (reason: string): never => {
      const error = assertionFailed(reason);
      this.#record(this.#source, error);
      throw error;
    };
    this.#sim = {
      seed: script.seed,
      get step(): number {
        return currentStep();
      },
      clock,
      random,
      fake: new Fake(random),
      injector: new Injector({ ...definition.injector, clock, random }),
      network: new SimulatedNetwork({
        ...definition.network,
        clock,
        random,
        onExchange: ({ method, outcome, status, latencyMs }) =>
          this.#hasher.add([method, outcome, status, latencyMs]),
      }),
      assert: (condition, reason) => void (condition || fail(reason)),
      fail,
      observe: (...values) => this.#hasher.add(new Digest().add(...values).hex()),
    };
  }

  async execute(signal?: AbortSignal): Promise<Trace> {
    const { setup, finish, teardown } = this.#definition;
    let built = false;
    await this.#stage("setup", async () => {
      this.#world = await setup(this.#sim);
      built = true;
    });
    await this.#checkInvariants();
    for (const group of this.#groups()) {
      if (this.#fault || signal?.aborted) break;
      await this.#stage(CHOOSING, () => Promise.all(group.map((step) => this.#perform(step))));
      await this.#checkInvariants();
    }
    if (finish && !this.#fault && !signal?.aborted) {
      await this.#stage("finish", () => this.#check(finish));
    }
    if (!this.#fault) this.#hasher.add(this.#world);

    const { draws } = this.#random;
    const end = { digest: this.#hasher.hex(), draws, elapsedMs: this.#clock.monotonic() };
    if (teardown && built) await this.#stage("teardown", () => teardown(this.#world, this.#sim));
    signal?.throwIfAborted();
    return { ...end, history: this.#history, marks: this.#marks ?? [], fault: this.#fault };
  }

  /** Steps that start together. Their numbers decide it, so shrinking joins none that were apart. */
  *#groups(): Generator<(SimulationStep | number)[]> {
    const { steps } = this.#script;
    const { maxConcurrency } = this.#definition;
    if (typeof steps !== "number") {
      return yield* Map.groupBy(steps, ({ step }) => Math.ceil(step / maxConcurrency)).values();
    }
    for (let done = 0; done < steps; done += maxConcurrency) {
      yield Array.from(
        { length: Math.min(maxConcurrency, steps - done) },
        (_, at) => done + at + 1,
      );
    }
  }

  async #perform(planned: SimulationStep | number): Promise<void> {
    if (this.#definition.maxConcurrency > 1) await this.#clock.sleep(0);
    if (this.#fault) return;
    const running = this.#source;
    this.#source = CHOOSING;
    const chosen = typeof planned === "number" ? this.#choose(planned) : planned;
    const { when, run } = this.#definition.operations.get(chosen.operation)!;
    // Shrinking may have taken away the step that made this one possible.
    if (chosen === planned && !when(this.#world)) return void (this.#source = running);

    const source = this.#source = `operation ${JSON.stringify(chosen.operation)}`;
    this.#history.push(chosen);
    this.#random.begin(this.#step = chosen.step);
    try {
      const result = await run(this.#world, this.#sim);
      this.#hasher.add([chosen.operation, result, this.#clock.monotonic(), this.#random.draws]);
      this.#marks?.push({ step: chosen.step, digest: this.#hasher.hex() });
    } catch (cause) {
      this.#record(source, cause, chosen.step);
    }
  }

  #choose(step: number): SimulationStep {
    const { operations } = this.#definition;
    const weights = [...operations.values()]
      .map(({ weight, when }) => weight > 0 && when(this.#world) ? weight : 0);
    if (!weights.some((weight) => weight > 0)) {
      throw new RangeError(`No operation is possible at step ${step}: every \`when\` is false`);
    }
    const operation = pickWeighted(this.#random.chooser(step), [...operations.keys()], weights);
    return { step, operation };
  }

  async #checkInvariants(): Promise<void> {
    const { invariants } = this.#definition;
    if (this.#fault || invariants.length === 0) return;
    await this.#stage("an invariant", async () => {
      for (const [name, invariant] of invariants) {
        this.#source = `invariant ${JSON.stringify(name)}`;
        await this.#check(invariant);
      }
    });
  }

  async #check(check: WorldFunction<World>): Promise<void> {
    if (await check(this.#world, this.#sim) === false) throw assertionFailed("it is false");
  }

  /** Moves the clock until `work` has ended, and records what it throws. */
  async #stage(source: string, work: () => unknown): Promise<void> {
    this.#source = source;
    try {
      await this.#clock.run(work, { limit: this.#definition.stepTimeoutMs });
    } catch (cause) {
      this.#record(this.#source, cause);
    }
  }

  #record(source: string, cause: unknown, step = this.#step): void {
    const { draws } = this.#random;
    this.#fault ??= { source, cause, step, draws, elapsedMs: this.#clock.monotonic() };
  }
}
