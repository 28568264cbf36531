import { sha256 } from "@noble/hashes/sha2.js";
import { KeelsonError } from "../../core/mod.ts";
import { encodeHex } from "../../internal/mod.ts";
import type { Settings } from "../settings.ts";
import { pause, whenAborted } from "../waiting.ts";
import type { StoreTime } from "./time.ts";

/** What a candidate does with the results of its elections. */
export interface Candidate {
  /** Runs until `held` aborts, and never rejects. */
  lead(held: AbortSignal): Promise<void>;
  onFollow(): void;
  /** `failures` counts those in a row. */
  onError(error: unknown, failures: number): void;
}

interface Term {
  number: number;
  /** On the monotonic clock, and never later than the store's own idea of it. */
  endsMs: number;
  controller: AbortController;
  leading?: Promise<void>;
}

const RENEWALS_PER_LEASE = 3;
/** How soon a follower notices that the leader has resigned. */
const RETRY_MS = 5000;

/** The lead over one set of schedules: a lease in the store, which expires unless it is renewed. */
export class Leadership {
  readonly #settings: Settings;
  readonly #name: string;
  readonly #time: StoreTime;
  #term: Term | undefined;

  /** Instances with other schedules elect a leader of their own, or some would never run. */
  constructor(settings: Settings, schedules: string[], time: StoreTime) {
    this.#settings = settings;
    this.#name = encodeHex(sha256(new TextEncoder().encode(JSON.stringify(schedules.toSorted()))));
    this.#time = time;
  }

  get held(): boolean {
    return this.#term !== undefined && this.#settings.clock.monotonic() < this.#term.endsMs;
  }

  /** Stands, and renews, until `signal` aborts. Then it resigns. */
  async campaign(signal: AbortSignal, candidate: Candidate): Promise<void> {
    const { backend, clock, leaseMs } = this.#settings;
    for (let failures = 0; !signal.aborted;) {
      let waitMs = Math.min(RETRY_MS, leaseMs / RENEWALS_PER_LEASE);
      try {
        waitMs = await this.#stand(signal, candidate);
        failures = 0;
      } catch (error) {
        if (!this.held) await this.#stepDown();
        if (!signal.aborted) candidate.onError(error, ++failures);
      }
      await (waitMs === Infinity ? whenAborted(signal) : pause(clock, waitMs, signal));
    }
    const term = await this.#stepDown();
    // If the store is out of reach, the lease runs out by itself.
    if (term) await backend.resign(this.#name, term.number).catch(() => {});
  }

  /** One election. Returns the time until the next. */
  async #stand(signal: AbortSignal, candidate: Candidate): Promise<number> {
    const { backend, clock, leaseMs } = this.#settings;
    await this.#time.sync();
    const sentMs = clock.monotonic();
    const { term: number, endsInMs } = await backend.lead(this.#name, this.#term?.number, leaseMs);
    if (this.#term && this.#term.number !== number) {
      await this.#stepDown();
      const message = "The lead passed to another instance: this one had stalled or was cut off";
      candidate.onError(new KeelsonError("JOB_LEASE_LOST", message), 1);
    }
    if (number === undefined) {
      candidate.onFollow();
      return Math.min(RETRY_MS, Math.max(endsInMs, 0) + 1);
    }
    const term = this.#term ??= { number, endsMs: 0, controller: new AbortController() };
    term.endsMs = sentMs + endsInMs;
    term.leading ??= candidate.lead(AbortSignal.any([signal, term.controller.signal]));
    return endsInMs / RENEWALS_PER_LEASE;
  }

  async #stepDown(): Promise<Term | undefined> {
    const term = this.#term;
    this.#term = undefined;
    term?.controller.abort();
    await term?.leading;
    return term;
  }
}
