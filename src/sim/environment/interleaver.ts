import { Heap } from "../../internal/mod.ts";
import { actAs, type Actor, isDead, never } from "./actor.ts";
import type { RunClock } from "./clock.ts";

interface Ready {
  rank: number;
  resume(): void;
  heapIndex: number;
}

/** Some work falls this far behind, so that another step can make several calls meanwhile. */
const STALL = 12;
const STALL_RATE = 0.125;

/** Decides, by the seed, who goes on next. */
export class Interleaver {
  /** Off, calls go straight through, which is how version 1 of the replay tokens runs. */
  enabled: boolean;
  readonly #clock: RunClock;
  readonly #ready = new Heap<Ready>((a, b) => a.rank < b.rank);
  readonly #paused = new Set<() => void>();
  #rank = 0;
  #holds = 0;

  constructor(clock: RunClock, enabled: boolean) {
    this.#clock = clock;
    this.enabled = enabled;
    // A query inside hold() would wait for time, and time for the query.
    clock.onHold = (work) => {
      const release = (): number => this.#holds--;
      this.#holds++;
      work.then(release, release);
      for (const resume of this.#paused) resume();
    };
  }

  /**
   * Calls `resume` within this instant. Each task draws its own rank, so taking one step away
   * leaves the others in the order they had.
   */
  shuffle(actor: Actor, resume: () => void): void {
    const random = actor.task.random("schedule");
    const rank = this.#rank + random.float() * (random.chance(STALL_RATE) ? STALL : 1);
    this.#ready.push({ rank, resume: () => actAs(actor, resume), heapIndex: -1 });
    // Any entry may be the one that this timer takes, so it must not die with the caller's node.
    actAs({ ...actor, life: undefined }, () => this.#clock.after(0, () => this.#resumeFirst()));
  }

  /** One way of a call: others may run first, and the caller's node may crash. */
  async pause(actor: Actor, delayMs: number): Promise<void> {
    if (!actor.task.calm && this.#holds === 0 && !isDead(actor)) {
      await new Promise<void>((resolve) => {
        const resume = (): void => void (this.#paused.delete(resume) && resolve());
        this.#paused.add(resume);
        if (delayMs > 0) actAs(actor, () => this.#clock.after(delayMs, resume));
        else this.shuffle(actor, resume);
      });
      actor.life?.risk(actor.task);
    }
    if (isDead(actor)) await never();
  }

  #resumeFirst(): void {
    const first = this.#ready.peek()!;
    this.#ready.remove(first);
    this.#rank = first.rank;
    first.resume();
  }
}
