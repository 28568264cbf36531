import type { IpAddress } from "../cidr/mod.ts";
import { AddressTable, NO_SLOT, reaching, secretWords } from "./table.ts";

const CHUNK_LENGTH = 1024;

interface Chunk {
  /** `NO_SLOT` for a failure that was forgiven. */
  slots: Int32Array;
  times: Float64Array;
  /** For each failure with a tag: the tag, and the number of the client's one before. */
  tagged?: Float64Array;
}

/**
 * Recent failures of all clients in one queue, with a count for each client. The front of the
 * queue is both what leaves the window next and what is given up first at a ceiling.
 */
export class FailureLog {
  readonly #table = new AddressTable();
  /** Failures in the queue for each slot. Negative once the client has been forgotten. */
  #counts = new Int32Array(0);
  /** The number of each slot's latest failure with a tag. Failures are numbered from 1. */
  #latest = new Float64Array(0);
  readonly #chunks: Chunk[] = [];
  /** The number of the first failure of the first chunk. */
  #base = 1;
  #front = 0;
  /** How many failures are in the queue. */
  length = 0;

  get clients(): number {
    return this.#table.size;
  }

  /** Notes a failure, and returns how many the client now has. A tag stands for an account. */
  add(client: IpAddress, nowMs: number, tag = 0): number {
    let slot = this.#table.find(client);
    if (slot === NO_SLOT) this.#counts = reaching(this.#counts, slot = this.#table.add(client));
    const end = this.#front + this.length++;
    const chunk = this.#chunks[Math.floor(end / CHUNK_LENGTH)] ??= {
      slots: new Int32Array(CHUNK_LENGTH),
      times: new Float64Array(CHUNK_LENGTH),
    };
    chunk.slots[end % CHUNK_LENGTH] = slot;
    chunk.times[end % CHUNK_LENGTH] = nowMs;
    if (tag !== 0) {
      this.#latest = reaching(this.#latest, slot);
      chunk.tagged ??= new Float64Array(2 * CHUNK_LENGTH);
      chunk.tagged.set([tag, this.#latest[slot]], 2 * (end % CHUNK_LENGTH));
      this.#latest[slot] = this.#base + end;
    }
    return ++this.#counts[slot];
  }

  /** Takes the failures with this tag off the client's count. */
  forgive(client: IpAddress, tag: number): void {
    const slot = this.#table.find(client);
    if (slot === NO_SLOT) return;
    // The cell that holds the number of the next failure to look at.
    let links: Float64Array = this.#latest;
    for (let cell = slot, place; (place = links[cell] - this.#base) >= this.#front;) {
      const { slots, tagged } = this.#chunks[Math.floor(place / CHUNK_LENGTH)];
      const at = place % CHUNK_LENGTH;
      if (tagged![2 * at] === tag) {
        links[cell] = tagged![2 * at + 1];
        slots[at] = NO_SLOT;
        this.#uncount(slot);
      } else {
        [links, cell] = [tagged!, 2 * at + 1];
      }
    }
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
    this.#uncount(this.#chunks[0].slots[this.#front]);
    this.length--;
    if (++this.#front < CHUNK_LENGTH) return;
    this.#chunks.shift();
    this.#base += CHUNK_LENGTH;
    this.#front = 0;
  }

  #uncount(slot: number): void {
    if (slot === NO_SLOT) return;
    const count = this.#counts[slot];
    this.#counts[slot] -= Math.sign(count);
    if (count === 1) this.#table.unlink(slot);
    if (Math.abs(count) === 1) this.#table.release(slot);
  }
}

let key: Int32Array | undefined;

/** An account's tag. The key is secret, so nobody can pick a name that has another's tag. */
export function localTag(account: string): number {
  key ??= secretWords();
  let hash = key[0];
  for (let at = 0; at < account.length; at++) {
    hash = Math.imul(hash ^ hash >>> 15 ^ account.charCodeAt(at), key[1]) + key[0];
  }
  return (hash >>> 0) + 1;
}
