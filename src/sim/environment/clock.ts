import { type Duration, SimulatedClock, type Timer, type TimerOptions } from "../../core/mod.ts";
import { actAs, type Actor, currentActor, unlessDead } from "./actor.ts";

/** Lingering follows a chain of timers this far. A poll's chain has no end. */
const MAX_LINGER_ROUNDS = 32;
const MAX_LINGER_TIMERS = 2000;

/** The clock of a run. Its timers die with the node that set them, and each node has its skew. */
export class RunClock extends SimulatedClock {
  /** Told when the application keeps time still, for work that may be waiting for time. */
  onHold: (work: Promise<unknown>) => void = () => {};
  /** The timers that would keep a process running. */
  readonly #awaited = new Set<Timer>();
  #onTimerEnd: ((timer: Timer) => void) | undefined;

  override now(): number {
    return super.now() + (this.#actor()?.life?.node.skewMs ?? 0);
  }

  override after(delay: Duration, callback: () => void, options?: TimerOptions): Timer {
    const timer = this.start(delay, callback, options);
    if (!options?.background) this.keepAlive(timer, true);
    return timer;
  }

  /** A timer that moves the clock, but that the run does not linger for. */
  start(delay: Duration, callback: () => void, options?: TimerOptions): Timer {
    const actor = this.#actor();
    if (actor?.life?.signal.aborted) return { cancel(): void {} };
    if (actor) actor.task.timersSet++;
    const cancel = (): void => {
      inner.cancel();
      forget?.();
      this.#awaited.delete(timer);
      this.#onTimerEnd?.(timer);
    };
    const timer = { cancel };
    const inner = super.after(delay, () => {
      cancel();
      if (actor) actAs(actor, callback);
      else callback();
    }, options);
    const forget = actor?.life?.onEnd(cancel);
    return timer;
  }

  /** Says whether the run lingers for a timer that has yet to fire. */
  keepAlive(timer: Timer, wanted: boolean): void {
    if (wanted) this.#awaited.add(timer);
    else this.#awaited.delete(timer);
  }

  override hold<Value>(work: Promise<Value>): Promise<Value> {
    this.onHold(work);
    return this.#guarded(super.hold(work));
  }

  /** `hold`, for work that is known to wait for nothing of the run's. */
  holdStill<Value>(work: Promise<Value>): Promise<Value> {
    return super.hold(work);
  }

  override absorb<Value>(work: Promise<Value>): Promise<Value> {
    return this.#guarded(super.absorb(work));
  }

  override reserveTurn(): () => Promise<void> {
    const turn = super.reserveTurn();
    return () => this.#guarded(turn());
  }

  /** Whether {@linkcode RunClock.linger} has anything to wait for. */
  get busy(): boolean {
    return this.#awaited.size > 0;
  }

  /** Resolves once the waiting timers, and those that they set, have ended, or at a limit. */
  async linger(limitMs: number): Promise<void> {
    let left = MAX_LINGER_TIMERS;
    let wake = (): void => {};
    const stop = (): void => {
      left = 0;
      wake();
    };
    const limit = super.after(limitMs, stop);
    for (let round = 0; round < MAX_LINGER_ROUNDS && left > 0 && this.busy; round++) {
      const waiting = new Set(this.#awaited);
      await new Promise<void>((resolve) => {
        wake = resolve;
        this.#onTimerEnd = (timer) => {
          waiting.delete(timer);
          if (--left <= 0 || waiting.size === 0) resolve();
        };
      });
      // What the last timer woke may be about to set another.
      await new Promise<void>((resolve) => super.after(0, resolve));
    }
    this.#onTimerEnd = undefined;
    limit.cancel();
  }

  #actor(): Actor | undefined {
    const actor = currentActor();
    return actor?.scene.clock === this ? actor : undefined;
  }

  /** Only for nodes: one more tick would change the order of runs that users have stored. */
  #guarded<Value>(work: Promise<Value>): Promise<Value> {
    const actor = this.#actor();
    return actor?.life ? unlessDead(actor, work) : work;
  }
}
