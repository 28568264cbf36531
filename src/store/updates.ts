import { failure, KeelsonError, type Result, success } from "../core/mod.ts";
import type { StoreDriver } from "./driver.ts";

/** One read-modify-write on the text under a key. */
export interface Update {
  change(text: string | undefined): string | undefined;
  ttlMs: number | undefined;
}

type Outcome = Result<string | undefined, unknown>;

interface Waiting extends Update {
  settle(outcome: Outcome): void;
}

const MAX_ATTEMPTS = 100;
const MAX_WAITING_PER_KEY = 10_000;

/**
 * Applies updates by compare-and-set. Those that queue up behind one key are written together, so
 * a flood on that key costs two round trips a batch rather than a storm of retries.
 */
export class Updater {
  readonly #driver: StoreDriver;
  readonly #queues = new Map<string, Waiting[]>();

  constructor(driver: StoreDriver) {
    this.#driver = driver;
  }

  async apply(key: string, update: Update): Promise<Outcome> {
    if (this.#driver.requestScoped) return (await this.#commit(key, [update]))[0];
    const queue = this.#queues.get(key) ?? [];
    if (queue.length >= MAX_WAITING_PER_KEY) {
      return failure(contended(`${MAX_WAITING_PER_KEY} updates are already waiting for one key`));
    }
    return new Promise((settle) => {
      queue.push({ ...update, settle });
      if (!this.#queues.has(key)) this.#drain(key, queue);
    });
  }

  async #drain(key: string, queue: Waiting[]): Promise<void> {
    this.#queues.set(key, queue);
    while (queue.length > 0) {
      const batch = queue.splice(0);
      const outcomes = await this.#commit(key, batch).catch((error) =>
        batch.map(() => failure(error))
      );
      batch.forEach((waiting, index) => waiting.settle(outcomes[index]));
    }
    this.#queues.delete(key);
  }

  async #commit(key: string, batch: Update[]): Promise<Outcome[]> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const before = await this.#driver.get(key);
      let text = before;
      let last: Update | undefined;
      const outcomes = batch.map((update): Outcome => {
        try {
          text = update.change(text);
        } catch (error) {
          return failure(error);
        }
        last = update;
        return success(text);
      });
      if (!last || await this.#driver.compareAndSet(key, before, text, last.ttlMs)) return outcomes;
    }
    throw contended(`Other writers changed the key during each of ${MAX_ATTEMPTS} attempts`);
  }
}

function contended(message: string): KeelsonError {
  return new KeelsonError("STORE_CONTENDED", message);
}
