import type { TokenBucket, TokenBucketState, TokenBucketTake } from "../resilience/mod.ts";

/** A client's bucket, in a ring that runs from the idlest to the latest. */
interface Entry {
  client: string;
  state: TokenBucketState | undefined;
  idler: Entry;
  later: Entry;
}

function ringOfOne(client: string): Entry {
  const entry = {
    client,
    state: undefined,
    idler: undefined,
    later: undefined,
  } as unknown as Entry;
  return entry.idler = entry.later = entry;
}

function unlink({ idler, later }: Entry): void {
  idler.later = later;
  later.idler = idler;
}

/** Token buckets in this process. A store would cost JSON text and a queue for each request. */
export class LocalBuckets {
  readonly #bucket: TokenBucket;
  readonly #maxTracked: number;
  readonly #onEvict: () => void;
  readonly #entries = new Map<string, Entry>();
  /** Stands between the latest and the idlest. */
  readonly #seam = ringOfOne("");

  constructor(bucket: TokenBucket, maxTracked: number, onEvict: () => void) {
    this.#bucket = bucket;
    this.#maxTracked = maxTracked;
    this.#onEvict = onEvict;
  }

  take(client: string, nowMs: number): TokenBucketTake {
    const entry = this.#entries.get(client) ?? this.#add(client, nowMs);
    const taken = this.#bucket.take(entry.state, nowMs);
    entry.state = taken.state;
    unlink(entry);
    entry.idler = this.#seam.idler;
    entry.later = this.#seam;
    entry.idler.later = this.#seam.idler = entry;
    return taken;
  }

  #add(client: string, nowMs: number): Entry {
    const idlest = this.#seam.later;
    // A bucket that has filled up again is no different from a new one.
    const isFull = idlest.state !== undefined && nowMs - idlest.state.atMs >= this.#bucket.refillMs;
    if (isFull || this.#entries.size >= this.#maxTracked) {
      unlink(idlest);
      this.#entries.delete(idlest.client);
      if (!isFull) this.#onEvict();
    }
    const entry = ringOfOne(client);
    this.#entries.set(client, entry);
    return entry;
  }
}
