import type { IpAddress } from "../cidr/mod.ts";
import { AddressTable, NO_SLOT, reaching } from "./table.ts";

const CHUNK_LENGTH = 1024;

/**
 * Recent failures of all clients in one queue, with a count for each client. The front of the
 * queue is both what leaves the window next and what is given up first at a ceiling.
 */
export class FailureLog {
  readonly #table = new AddressTable();
  /** Failures in the queue for each slot. Negative once the client has been forgotten. */
  #counts = new Int32Array(0);
  readonly #chunks: { slots: Int32Array; times: Float64Array }[] = [];
  #front = 0;
  /** How many failures are in the queue. */
  length = 0;

  get clients(): number {
    return this.#table.size;
  }

  /** Notes a failure, and returns how many the client now has. */
  add(client: IpAddress, nowMs: number): number {
    let slot = this.#table.find(client);
    if (slot === NO_SLOT) this.#counts = reaching(this.#counts, slot = this.#table.add(client));
    const end = this.#front + this.length++;
    const chunk = this.#chunks[Math.floor(end / CHUNK_LENGTH)] ??= {
      slots: new Int32Array(CHUNK_LENGTH),
      times: new Float64Array(CHUNK_LENGTH),
    };
    chunk.slots[end % CHUNK_LENGTH] = slot;
    chunk.times[end % CHUNK_LENGTH] = nowMs;
    return ++this.#counts[slot];
  }

  /** Starts the client's count again. */
  forget(client: IpAddress): void {
    const slot = this.#table.find(client);
    if (slot === NO_SLOT) return;
    this.#table.unlink(slot);
    this.#counts[slot] *= -1;
  }

  /** Drops the failures made at or before `timeMs`. */
  dropUntil(timeMs: number): void {
    while (this.length > 0 && this.#chunks[0].times[this.#front] <= timeMs) this.dropOldest();
  }

  dropOldest(): void {
    const slot = this.#chunks[0].slots[this.#front];
    const count = this.#counts[slot];
    this.#counts[slot] -= Math.sign(count);
    if (count === 1) this.#table.unlink(slot);
    if (Math.abs(count) === 1) this.#table.release(slot);
    this.length--;
    if (++this.#front < CHUNK_LENGTH) return;
    this.#chunks.shift();
    this.#front = 0;
  }
}
