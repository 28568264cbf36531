import type { Timer } from "../../core/mod.ts";
import type { ClaimedJob } from "../backend.ts";
import type { Settings } from "../settings.ts";
import { Attempt, type AttemptOwner, type Ending, endingOf } from "./attempt.ts";

/** How long a recalled handler gets to clear up before its job is released without it. */
const RECALL_GRACE_MS = 1000;

/** The jobs that one worker holds: those that run, and those that wait for a place. */
export class Places implements AttemptOwner {
  /** The attempts that have not ended, and so need their leases. */
  readonly held = new Set<Attempt>();
  readonly #settings: Settings;
  readonly #onChange: (ending?: Ending) => void;
  /** Includes handlers that run on after their attempt has ended. */
  readonly #running = new Set<Attempt>();
  readonly #ready: Attempt[] = [];
  #closing: Timer | undefined;

  constructor(settings: Settings, onChange: (ending?: Ending) => void) {
    this.#settings = settings;
    this.#onChange = onChange;
  }

  /** How many more jobs it would take. */
  get room(): number {
    const { maxConcurrency, prefetch } = this.#settings;
    return this.#closing ? 0 : maxConcurrency + prefetch - this.#running.size - this.#ready.length;
  }

  add(jobs: ClaimedJob[], leaseEndsMs: number): void {
    for (const job of jobs) {
      const attempt = new Attempt(job, leaseEndsMs, this.#settings, this);
      this.held.add(attempt);
      this.#ready.push(attempt);
    }
    this.#fill();
  }

  /** Stops the jobs that have these leases, if it has any of them. */
  cancel(leases: string[]): void {
    if (leases.length === 0) return;
    const cancelled = new Set(leases);
    for (const attempt of this.held) if (cancelled.has(attempt.job.lease)) attempt.cancel();
  }

  /** Starts no more jobs, and recalls those that outlast the shutdown timeout. */
  close(): void {
    const { clock, shutdownMs } = this.#settings;
    this.#closing = clock.after(shutdownMs, () => {
      this.#closing = clock.after(RECALL_GRACE_MS, () => this.#abandonAll());
      for (const attempt of this.#running) attempt.recall();
    });
    this.#fill();
  }

  /** Call it once it holds no job, for good. */
  dispose(): void {
    this.#closing?.cancel();
    this.#abandonAll();
  }

  onEnd(attempt: Attempt, ending: Ending): void {
    this.held.delete(attempt);
    this.#onChange(ending);
  }

  onFree(attempt: Attempt): void {
    this.#running.delete(attempt);
    this.#onChange();
    this.#fill();
  }

  #abandonAll(): void {
    for (const attempt of this.#running) attempt.abandon();
  }

  #fill(): void {
    const { clock, maxConcurrency } = this.#settings;
    while (this.#ready.length > 0 && (this.#closing || this.#running.size < maxConcurrency)) {
      const attempt = this.#ready.shift()!;
      const { job, cancelled, lost, leaseEndsMs } = attempt;
      if (this.#closing || cancelled || lost || clock.monotonic() >= leaseEndsMs) {
        this.onEnd(attempt, endingOf(job, cancelled ? "cancelled" : "released"));
        continue;
      }
      this.#running.add(attempt);
      attempt.run();
    }
  }
}
