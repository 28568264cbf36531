import { Heap } from "../internal/mod.ts";

interface Waiter {
  place: number;
  resume: () => void;
  /** Real work that has yet to settle. Nobody behind it in the line may go first. */
  blocker?: Promise<unknown>;
  heapIndex: number;
}

/** A long run books one more task ahead for each this many that it has used, up to the most. */
const TASKS_PER_BOOKING = 256;
const MAX_BOOKED = 64;

/**
 * Calls `run` in a task of the real event loop, after every promise that can settle has done so.
 * Taken now, because a run may come to own the global timers.
 */
const queueTask: (run: () => void) => unknown =
  (globalThis as { setImmediate?(run: () => void): unknown }).setImmediate ?? setTimeout;

/**
 * Hands out tasks. Promises settle between any two, even in one round of the event loop, so booking
 * several at once spares most of the rounds, which cost more than a simulated request does.
 */
class Tasks {
  readonly #waiting: (() => void)[] = [];
  #booked = 0;
  #used = 0;

  readonly #run = (): void => {
    this.#booked--;
    this.#waiting.shift()?.();
  };

  next(): Promise<void> {
    if (this.#booked <= this.#waiting.length) {
      const count = Math.min(Math.floor(this.#used / TASKS_PER_BOOKING) + 1, MAX_BOOKED);
      for (let made = 0; made < count; made++) queueTask(this.#run);
      this.#booked += count;
    }
    this.#used++;
    return new Promise((resume) => this.#waiting.push(resume));
  }
}

/** What has to happen between two timers of a simulated clock, and who may fire the next one. */
export class ClockTurns {
  readonly #held = new Set<Promise<unknown>>();
  readonly #waiting = new Heap<Waiter>((a, b) => a.place < b.place);
  /** The calls that are moving the clock, oldest first. Each resolves when its call ends. */
  readonly #drivers: PromiseWithResolvers<void>[] = [];
  #tasks = new Tasks();
  #wake: (() => void) | undefined;

  /** The driver that may fire timers: two at once would overtake each other. */
  get driver(): Promise<void> | undefined {
    return this.#drivers.at(-1)?.promise;
  }

  /** Makes the next wait a whole round of the event loop, in which real I/O can be heard. */
  slowDown(): void {
    this.#tasks = new Tasks();
  }

  enter(): Promise<void> {
    // On Workers, tasks that an earlier request booked may never come.
    if (this.#drivers.length === 0) this.slowDown();
    this.#drivers.push(Promise.withResolvers());
    return this.driver!;
  }

  leave(driver: Promise<void>): void {
    const at = this.#drivers.findIndex(({ promise }) => promise === driver);
    this.#drivers.splice(at, 1)[0].resolve();
    if (this.#drivers.length === 0) { while (this.#resumeNext()); }
  }

  hold(work: Promise<unknown>): void {
    const release = (): boolean => this.#held.delete(settled);
    const settled: Promise<unknown> = work.then(release, release);
    this.#held.add(settled);
  }

  wait(place: number): Promise<void> {
    if (this.#drivers.length === 0) return Promise.resolve();
    this.#wake?.();
    return new Promise((resume) => this.#waiting.push({ place, resume, heapIndex: -1 }));
  }

  /** Settles as `work` does, at its place in the line however long it really takes. */
  absorb<Value>(place: number, work: Promise<Value>): Promise<Value> {
    if (this.#drivers.length === 0) {
      this.hold(work);
      return work;
    }
    this.#wake?.();
    return new Promise((resolve) => {
      const waiter: Waiter = { place, resume: () => resolve(work), heapIndex: -1 };
      const unblock = (): void => waiter.blocker = undefined;
      waiter.blocker = work.then(unblock, unblock);
      this.#waiting.push(waiter);
    });
  }

  /** Resolves when only a timer can bring more work, or when another driver has taken over. */
  async settle(driver: Promise<void>): Promise<void> {
    for (await this.#tasks.next(); driver === this.driver; await this.#tasks.next()) {
      const blocker = this.#waiting.peek()?.blocker;
      if (blocker) {
        await blocker;
        continue;
      }
      if (this.#resumeNext()) continue;
      if (this.#held.size === 0) return;
      // Held work may itself come to wait for a turn.
      await new Promise<void>((wake) => {
        this.#wake = wake;
        Promise.all(this.#held).then(() => wake());
      });
    }
  }

  #resumeNext(): boolean {
    const waiter = this.#waiting.peek();
    if (waiter === undefined) return false;
    this.#waiting.remove(waiter);
    waiter.resume();
    return true;
  }
}
