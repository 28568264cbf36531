import { Heap } from "../internal/mod.ts";

interface Waiter {
  place: number;
  resume: () => void;
  heapIndex: number;
}

/** One turn of the real event loop, which lets every promise that can settle do so. */
function nextTurn(): Promise<void> {
  const schedule = (globalThis as { setImmediate?(run: () => void): unknown }).setImmediate;
  return new Promise((resolve) => schedule ? schedule(resolve) : setTimeout(resolve, 0));
}

/** What has to happen between two timers of a simulated clock, and who may fire the next one. */
export class Turns {
  readonly #held = new Set<Promise<unknown>>();
  readonly #waiting = new Heap<Waiter>((a, b) => a.place < b.place);
  /** The calls that are moving the clock, oldest first. Each resolves when its call ends. */
  readonly #drivers: PromiseWithResolvers<void>[] = [];
  #wake: (() => void) | undefined;

  /** The driver that may fire timers: two at once would overtake each other. */
  get driver(): Promise<void> | undefined {
    return this.#drivers.at(-1)?.promise;
  }

  enter(): Promise<void> {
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

  /** Resolves when only a timer can bring more work, or when another driver has taken over. */
  async settle(driver: Promise<void>): Promise<void> {
    for (await nextTurn(); driver === this.driver; await nextTurn()) {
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
