import { hasCode, KeelsonError, messageOf } from "../../core/mod.ts";
import { checkText } from "../../internal/mod.ts";
import { Digest, Hasher } from "../data/digest.ts";
import { Fake } from "../data/fake.ts";
import { Injector } from "../data/injector.ts";
import { isDead, placeOf, Task } from "../environment/actor.ts";
import { RunClock } from "../environment/clock.ts";
import { Environment } from "../environment/environment.ts";
import { SimulatedNetwork } from "../network/network.ts";
import { show } from "../timeline/describe.ts";
import type { Settings } from "./definition.ts";
import type { SimulationContext } from "./options.ts";
import type { Script } from "./script.ts";
import { StepRandom } from "./step-random.ts";
import type { Fault } from "./trace.ts";

const MAX_EVENTS = 5000;

export function assertionFailed(reason: string): KeelsonError {
  return new KeelsonError("ASSERTION_FAILED", reason);
}

/** A check that gives nothing has made its assertions. One that gives 0 or `null` has failed. */
export function isFalsy(verdict: unknown): boolean {
  return verdict !== undefined && !verdict;
}

/** The `sim` of one run, and the record of all that is told to it. */
export class Ledger {
  readonly sim: SimulationContext;
  readonly environment: Environment;
  readonly random: StepRandom;
  readonly hasher = new Hasher(true);
  readonly sometimes: Map<string, number>;
  fault: Fault | undefined;
  /** The number of the step that began last. */
  step = 0;
  /** While it is set, only an assertion fails the run. */
  lenient = false;

  constructor(definition: Settings, script: Script, keepsAll: boolean) {
    const clock = new RunClock({ start: definition.start });
    const random = this.random = new StepRandom(script.seed);
    const network = new SimulatedNetwork({
      ...definition.network,
      clock,
      random,
      onExchange: ({ method, outcome, status, latencyMs }) =>
        this.hasher.add([method, outcome, status, latencyMs]),
    });
    const environment = this.environment = new Environment({
      ...definition,
      clock,
      network,
      task: new Task("setup", random.taskSeed(0)),
      interleaves: script.version > 1,
      maxEvents: keepsAll ? Infinity : MAX_EVENTS,
      fail: (cause, source) => this.record(cause, source),
    });
    if (script.version > 1) random.source = () => environment.actor.task.random("user");
    this.sometimes = new Map(definition.sometimes.map((name) => [name, 0]));

    const injector = new Injector({ ...definition.injector, clock, random });
    const currentStep = (): number => this.step;
    const fail = (reason: string): never => {
      const error = assertionFailed(reason);
      if (!isDead(environment.actor)) this.record(error);
      throw error;
    };
    this.sim = {
      seed: script.seed,
      get step(): number {
        return currentStep();
      },
      clock,
      random,
      fake: new Fake(random),
      injector,
      network,
      assert: (condition, reason) => void (condition || fail(reason)),
      fail,
      observe: (...values) => this.#observe(values),
      sometimes: (condition, name) => {
        const count = this.sometimes.get(checkText("name", name)) ?? 0;
        this.sometimes.set(name, condition ? count + 1 : count);
      },
      node: (...args) => environment.node(...args),
      partition: (...args) => environment.partition(...args),
      calm(): Promise<void> {
        injector.enabled = false;
        return environment.becomeCalm();
      },
    };
  }

  /** Fails the run, by default in the name of the calling code. Only the first failure counts. */
  record(cause: unknown, given?: string, task: Task = this.environment.actor.task): void {
    if (this.fault || this.lenient && !hasCode(cause, "ASSERTION_FAILED")) return;
    const { actor, clock, timeline } = this.environment;
    const source = given ?? task.source;
    if (this.environment.overlooks(source, cause)) return;
    const step = task.step ?? this.step;
    this.fault = { source, cause, step, draws: this.random.draws, elapsedMs: clock.monotonic() };
    const text = `${source} failed: ${messageOf(cause)}`;
    timeline.add({ kind: "failure", ...placeOf(actor), step: task.step, text });
  }

  #observe(values: unknown[]): void {
    this.hasher.add(new Digest().add(...values).hex());
    const { actor, timeline } = this.environment;
    timeline.add({ kind: "note", ...placeOf(actor), text: values.map(show).join(" ") });
  }
}
