import { hasCode, systemClock } from "../../core/mod.ts";
import { describeValue, isThenable } from "../../internal/mod.ts";
import { pickWeighted } from "../data/weighted.ts";
import { actAs, Task } from "../environment/actor.ts";
import type { Environment } from "../environment/environment.ts";
import { show } from "../timeline/describe.ts";
import type { Definition } from "./definition.ts";
import { assertionFailed, isFalsy, Ledger } from "./ledger.ts";
import type { WorldFunction } from "./options.ts";
import type { Script, SimulationStep } from "./script.ts";
import { snapshot } from "./snapshot.ts";
import type { Evidence, Trace } from "./trace.ts";

/** The source of a fault in a `when`, or of a step for which no operation is possible. */
export const CHOOSING = "choosing a step";

/** How long `setup` may really wait, as for a database to start, before it counts as stuck. */
const SETUP_PATIENCE_MS = 30_000;
const SETUP_PAUSE_MS = 10;

/** One run of a script, in a world of its own. */
export class Run<World> {
  readonly #definition: Definition<World>;
  readonly #script: Script;
  readonly #ledger: Ledger;
  readonly #environment: Environment;
  readonly #history: SimulationStep[] = [];
  readonly #evidence: Evidence | undefined;
  /** The steps that have begun and not ended. */
  readonly #running = new Set<Task>();
  #world!: World;
  #built = false;

  constructor(definition: Definition<World>, script: Script, keepsEvidence = false) {
    this.#definition = definition;
    this.#script = script;
    this.#evidence = keepsEvidence ? { marks: [] } : undefined;
    this.#ledger = new Ledger(definition, script, keepsEvidence);
    this.#environment = this.#ledger.environment;
  }

  async execute(signal?: AbortSignal): Promise<Trace> {
    const trace = await this.#environment.enclose(() => this.#execute(signal));
    signal?.throwIfAborted();
    return trace;
  }

  async #execute(signal?: AbortSignal): Promise<Trace> {
    const { finish, teardown, lingerMs, strict } = this.#definition;
    const ledger = this.#ledger;
    const { clock, timeline } = this.#environment;
    const goesOn = (): boolean => !ledger.fault && !signal?.aborted;
    const root = this.#environment.actor.task;

    await this.#stage(root, () => this.#build());
    await this.#checkInvariants();
    for (const group of this.#groups()) {
      if (!goesOn()) break;
      await this.#drive(root, () => Promise.all(group.map((step) => this.#perform(step))));
      await this.#checkInvariants();
    }
    if (finish && goesOn()) await this.#stage(this.#task("finish", 2), () => this.#check(finish));
    if (!ledger.fault) {
      ledger.hasher.add(this.#world);
      if (this.#evidence) this.#evidence.world = snapshot(this.#world);
    }

    const { draws } = ledger.random;
    const end = { digest: ledger.hasher.hex(), draws, elapsedMs: clock.monotonic() };
    if (goesOn() && clock.busy && lingerMs > 0) {
      const task = this.#task("a timer after the last step", 3);
      ledger.lenient = !strict;
      await this.#drive(task, () => clock.linger(lingerMs), 2 * lingerMs);
      ledger.lenient = false;
    }
    if (teardown && this.#built) {
      await this.#stage(this.#task("teardown", 3), () => teardown(this.#world, ledger.sim));
    }
    const { fault, sometimes } = ledger;
    const [history, evidence] = [this.#history, this.#evidence];
    return { ...end, history, timeline: timeline.events, evidence, sometimes, fault };
  }

  /** Unlike a step, `setup` may wait for real work that the clock knows nothing of. */
  async #build(): Promise<void> {
    const { clock } = this.#environment;
    let building: Promise<void> | undefined;
    let ended = false;
    const build = async (): Promise<void> => {
      try {
        this.#world = await this.#definition.setup(this.#ledger.sim);
        this.#built = true;
      } finally {
        ended = true;
      }
    };
    for (let waitedMs = 0;; waitedMs += SETUP_PAUSE_MS) {
      try {
        return await clock.run(() => building ??= build(), {
          limit: this.#definition.stepTimeoutMs,
        });
      } catch (error) {
        const isIdle = !ended && hasCode(error, "SIMULATION_STUCK") && !clock.busy;
        if (!isIdle || waitedMs >= SETUP_PATIENCE_MS) throw error;
        clock.holdStill(
          Promise.race([building, actAs(null, () => systemClock.sleep(SETUP_PAUSE_MS))]),
        );
      }
    }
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
    const ledger = this.#ledger;
    const { clock, timeline } = this.#environment;
    if (this.#definition.maxConcurrency > 1) await clock.sleep(0);
    const chosen = ledger.fault ? undefined : this.#choose(planned);
    if (!chosen) return;

    const { step, operation } = chosen;
    const { run } = this.#definition.operations.get(operation)!;
    const task = new Task(
      `operation ${JSON.stringify(operation)}`,
      ledger.random.taskSeed(step),
      step,
    );
    const event = timeline.add({ kind: "step", lane: "steps", step, text: operation });
    this.#history.push(chosen);
    this.#running.add(task);
    ledger.random.begin(ledger.step = step);
    try {
      const result = await actAs(
        { scene: this.#environment, task },
        () => run(this.#world, ledger.sim),
      );
      ledger.hasher.add([operation, result, clock.monotonic(), ledger.random.draws]);
      this.#evidence?.marks.push({ step, digest: ledger.hasher.hex() });
      if (result !== undefined) event.result = show(result);
    } catch (cause) {
      ledger.record(cause, undefined, task);
    }
    event.endMs = clock.monotonic();
    this.#running.delete(task);
  }

  #choose(planned: SimulationStep | number): SimulationStep | undefined {
    const { operations } = this.#definition;
    try {
      // Shrinking may have taken away the step that made this one possible.
      if (typeof planned !== "number") {
        return this.#isPossible(planned.operation) ? planned : undefined;
      }
      const weights = [...operations]
        .map(([name, { weight }]) => weight > 0 && this.#isPossible(name) ? weight : 0);
      if (!weights.some((weight) => weight > 0)) {
        throw new RangeError(
          `No operation is possible at step ${planned}: every \`when\` is false`,
        );
      }
      const chooser = this.#ledger.random.chooser(planned);
      return { step: planned, operation: pickWeighted(chooser, [...operations.keys()], weights) };
    } catch (cause) {
      this.#ledger.record(cause, CHOOSING);
    }
  }

  #isPossible(name: string): boolean {
    const { when } = this.#definition.operations.get(name)!;
    const answer = when(this.#world);
    if (!isThenable(answer)) return answer;
    throw new TypeError(`operations.${name}.when must not be async: a promise is always true`);
  }

  async #checkInvariants(): Promise<void> {
    const { invariants } = this.#definition;
    if (this.#ledger.fault || invariants.length === 0) return;
    const task = this.#task("an invariant", 1);
    await this.#stage(task, async () => {
      for (const [name, invariant] of invariants) {
        task.source = `invariant ${JSON.stringify(name)}`;
        await this.#check(invariant);
      }
    });
  }

  async #check(check: WorldFunction<World>): Promise<void> {
    const verdict = await check(this.#world, this.#ledger.sim);
    const fails = this.#definition.globals ? isFalsy(verdict) : verdict === false;
    if (fails) throw assertionFailed(`it is ${describeValue(verdict)}`);
  }

  #task(source: string, part: number): Task {
    return new Task(source, this.#ledger.random.taskSeed(this.#ledger.step, part));
  }

  /** Work that is no step meets no crash, and no delay or failure of storage. What it leaves running does. */
  async #stage(task: Task, work: () => unknown): Promise<void> {
    task.calm = this.#environment.checking = true;
    await this.#drive(task, work);
    task.calm = this.#environment.checking = false;
  }

  /** Moves the clock until `work` has ended, and records what it throws. */
  async #drive(
    task: Task,
    work: () => unknown,
    limit = this.#definition.stepTimeoutMs,
  ): Promise<void> {
    const scene = this.#environment;
    try {
      await actAs({ scene, task }, () => scene.clock.run(work, { limit }));
    } catch (cause) {
      this.#ledger.record(cause, undefined, [...this.#running].at(-1) ?? task);
    }
  }
}
