import type { Timer } from "../core/mod.ts";
import { Attempt, type Ending, released } from "./attempt.ts";
import type { ClaimedJob } from "./backend.ts";
import type { Settings } from "./settings.ts";

/** How long a recalled handler gets to clear up before its job is released without it. */
const RECALL_GRACE_MS = 1000;

/** The jobs that one worker holds: those that run, and those that wait for a place. */
export class Pool {
  readonly #settings: Settings;
  readonly #onEnd: (ending: Ending) => void;
  readonly #running = new Set<Attempt>();
  readonly #ready: Attempt[] = [];
  #filling = false;
  #closing: Timer | undefined;

  constructor(settings: Settings, onEnd: (ending: Ending) => void) {
    this.#settings = settings;
    this.#onEnd = onEnd;
  }

  get size(): number {
    return this.#running.size + this.#ready.length;
  }

  get held(): Attempt[] {
    return [...this.#running, ...this.#ready];
  }

  /** How many more jobs it would take. */
  get room(): number {
    return this.#closing ? 0 : this.#settings.maxConcurrency + this.#settings.prefetch - this.size;
  }

  add(jobs: ClaimedJob[], leaseEndsMs: number): void {
    const { catalog, clock } = this.#settings;
    for (const job of jobs) {
      this.#ready.push(new Attempt(job, catalog.kind(job.name), clock, leaseEndsMs));
    }
    this.#fill();
  }

  /** Starts no more jobs, and recalls those that outlast the shutdown timeout. */
  close(): void {
    const { clock, shutdownMs } = this.#settings;
    this.#closing = clock.after(shutdownMs, () => {
      this.#closing = clock.after(RECALL_GRACE_MS, () => {
        for (const attempt of this.#running) attempt.abandon();
      });
      for (const attempt of this.#running) attempt.recall();
    });
    this.#fill();
  }

  /** Call it once the pool is empty for good. */
  dispose(): void {
    this.#closing?.cancel();
  }

  #fill(): void {
    // A handler that throws at once comes back here, and would otherwise deepen the stack.
    if (this.#filling) return;
    this.#filling = true;
    const { clock, maxConcurrency } = this.#settings;
    while (this.#ready.length > 0 && (this.#closing || this.#running.size < maxConcurrency)) {
      const attempt = this.#ready.shift()!;
      if (this.#closing || attempt.lost || clock.monotonic() >= attempt.leaseEndsMs) {
        this.#onEnd(released(attempt.job));
        continue;
      }
      this.#running.add(attempt);
      attempt.run((ending) => {
        this.#running.delete(attempt);
        this.#onEnd(ending);
        this.#fill();
      });
    }
    this.#filling = false;
  }
}
